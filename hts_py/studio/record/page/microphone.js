// The microphone: raw samples, their level, the tones, and noticing that the reader has finished.

const PROCESSING = ["autoGainControl", "echoCancellation", "noiseSuppression"];
const TONES = { start: [523, 784], stop: [784, 523], fault: [220, 0, 220], ready: [523, 659, 784, 1047] };
const NOTE = 0.08; // seconds
const AFTER_TONE = 0.15; // for the room to stop ringing
const STEP = 0.05; // over which a level is taken
const LAST_SILENCE = 1.3; // longer than a pause within a sentence

function wav(blocks, rate) {
  const count = blocks[0]?.length ?? 1;
  const samples = new Float32Array(count * blocks.reduce((sum, block) => sum + block[0].length, 0));
  let at = 0;
  for (const block of blocks) {
    for (let i = 0; i < block[0].length; i++) for (let c = 0; c < count; c++) samples[at++] = (block[c] ?? block[0])[i];
  }
  const format = new DataView(new ArrayBuffer(20));
  format.setUint32(0, 16, true);
  format.setUint16(4, 3, true); // floating point
  format.setUint16(6, count, true);
  format.setUint32(8, rate, true);
  format.setUint32(12, 4 * count * rate, true);
  format.setUint16(16, 4 * count, true);
  format.setUint16(18, 32, true);
  const size = (bytes) => Uint32Array.of(bytes);
  return new Blob(["RIFF", size(36 + samples.byteLength), "WAVEfmt ", format, "data", size(samples.byteLength), samples]);
}

// Whether there has been enough speech, and then a long silence. `levels` are in dB, one for each STEP.
export function hasFinished(levels, expectedSeconds) {
  const heard = levels.filter((level) => level > -110).sort((a, b) => a - b);
  const room = heard[Math.floor(0.1 * heard.length)], loud = heard.at(-4);
  if (!(loud > room + 15)) return false;
  const threshold = Math.max(room + 8, loud - 25), last = levels.slice(-Math.round(LAST_SILENCE / STEP));
  const spoken = levels.filter((level) => level > threshold).length * STEP;
  return spoken > 0.3 * expectedSeconds && last.every((level) => level <= threshold);
}

// At the microphone's own rate, or the browser would resample it to the loudspeaker's.
// Firefox does not tell that rate, and some of its releases take a microphone only at the loudspeaker's.
async function connect(stream, ownRate) {
  const usual = new AudioContext(), lowestRate = ownRate ?? usual.sampleRate;
  const wanted = new AudioContext({ sampleRate: ownRate ?? Math.max(usual.sampleRate, 48000) });
  try {
    const source = wanted.createMediaStreamSource(stream);
    await usual.close();
    return { context: wanted, source, lowestRate };
  } catch {
    await wanted.close();
    return { context: usual, source: usual.createMediaStreamSource(stream), lowestRate: Math.min(lowestRate, usual.sampleRate) };
  }
}

export class Microphone {
  #context; #stream; #source; #take; #power = 0; #peak = 0; #frames = 0;

  constructor(onLevel) {
    this.onLevel = onLevel;
  }

  get isOpen() {
    return this.#stream?.getAudioTracks()[0].readyState === "live";
  }

  // Returns whether the browser kept any of its processing on, and the lowest rate that the sound may pass through.
  async open(deviceId) {
    this.close();
    const audio = Object.fromEntries(PROCESSING.map((name) => [name, false]));
    if (deviceId) audio.deviceId = { exact: deviceId };
    const stream = await navigator.mediaDevices.getUserMedia({ audio });
    const [track] = stream.getAudioTracks(), settings = track.getSettings();
    const { context, source, lowestRate } = await connect(stream, settings.sampleRate);
    await context.audioWorklet.addModule("page/capture.js");
    const node = new AudioWorkletNode(context, "capture");
    node.port.onmessage = ({ data }) => this.#hear(data);
    this.#source = source; // held, or it may be collected and fall silent
    this.#source.connect(node).connect(context.destination); // it outputs nothing, but only then is it run
    track.onended = () => this.#take?.fail(new Error("The microphone was unplugged or switched off."));
    [this.#stream, this.#context] = [stream, context];
    return { isProcessed: PROCESSING.some((name) => settings[name]), lowestRate };
  }

  close() {
    this.#stream?.getTracks().forEach((track) => track.stop());
    this.#context?.close();
    this.#stream = this.#context = undefined;
  }

  // Returns the time at which it is over.
  tone(name) {
    const context = this.#context;
    if (!context) return 0;
    let time = context.currentTime + 0.02;
    for (const frequency of TONES[name]) {
      const note = new OscillatorNode(context, { frequency }), gain = new GainNode(context, { gain: 0 });
      gain.gain.setValueAtTime(0, time).linearRampToValueAtTime(0.15, time + 0.01).linearRampToValueAtTime(0, time + NOTE);
      note.connect(gain).connect(context.destination);
      note.start(time);
      note.stop((time += NOTE));
    }
    return time;
  }

  // One take, as a WAV file, or null if it is abandoned. It holds neither tone.
  async record({ limits, isFinished, onStart }) {
    const context = this.#context;
    await context.resume();
    const from = this.tone("start") + (context.outputLatency || 0) + AFTER_TONE;
    const seconds = Math.min(limits.seconds, limits.bytes / (8 * context.sampleRate) - 1);
    const take = { from, until: from + seconds, blocks: [], levels: [], isFinished, onStart };
    try {
      const isKept = await new Promise((end, fail) => (this.#take = Object.assign(take, { end, fail })));
      return isKept && take.blocks.length ? wav(take.blocks, context.sampleRate) : null;
    } finally {
      this.#take = undefined;
      this.tone("stop");
    }
  }

  stop(isKept) {
    this.#take?.end(isKept);
  }

  #hear({ time, channels }) {
    const take = this.#take?.from <= time ? this.#take : undefined;
    if (take && take.blocks.push(channels) === 1) take.onStart();
    for (const channel of channels) {
      for (const sample of channel) {
        this.#power += sample * sample;
        this.#peak = Math.max(this.#peak, Math.abs(sample));
      }
    }
    this.#frames += channels[0].length;
    if (this.#frames < STEP * this.#context?.sampleRate) return;
    this.onLevel(20 * Math.log10(this.#peak + 1e-6));
    take?.levels.push(10 * Math.log10(this.#power / this.#frames + 1e-12));
    this.#power = this.#peak = this.#frames = 0;
    if (take && (time > take.until || take.isFinished(take.levels, time - take.from))) take.end(true);
  }
}
