// Runs on the audio thread, and hands the microphone's samples to the page unchanged.
registerProcessor("capture", class extends AudioWorkletProcessor {
  process([channels]) {
    if (channels.length) this.port.postMessage({ time: currentTime, channels: channels.slice(0, 2).map((own) => own.slice()) });
    return true;
  }
});
