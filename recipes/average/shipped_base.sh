#!/usr/bin/env bash
# Rebuild the shipped base, as exp/base/voice.htspy. README.md beside this file says where the corpora come from.
# Usage: shipped_base.sh CORPORA FESTVOX_RU [further flags of hts-py run]
set -euo pipefail
corpora=${1:?name the folder of corpora} russian=${2:?name the folder msu_ru_nsh_clunits}
shift 2

# Two of LibriSpeech's readers, and the first takes of the other speakers, are kept out to measure the base on.
readers=$(cd "$corpora/librispeech" && printf '%s\n' [0-9]* | grep -vxE '1272|1462' | paste -sd, -)
held_out="test_count: 36, test_from: first, sample_rate: 16000"

hts-py run average --exp exp/base --stop-stage voice \
    --corpus "$corpora/cmu_us_slt_arctic" --corpus "$corpora/cmu_us_bdl_arctic" --corpus "$corpora/cmu_us_aew_arctic" \
    --set corpus.test_count=25 --set corpus.test_from=first --set corpus.max_train=2100 --set network.epochs=26 \
    --set "average.corpora=[
        {path: '$corpora/librispeech', many_speakers: true, speaker: '$readers', max_train: 576},
        {path: '$russian', language: ru, max_train: 350},
        {path: '$corpora/nl_flemishguy', language: nl, $held_out},
        {path: '$corpora/de_kerstin', language: de, $held_out}]" \
    "$@"
