// The time that a capture's replay shows. All of the capture's chips, and its board, follow one clock.

const SHORTEST_PLAY_S = 4;

class Clock {
  constructor(capture) {
    this.capture = capture;
    this.sample = capture.end;
    this.isPlaying = false;
    this.realS = capture.rate ? capture.end / capture.rate : 0;
    this.playS = Math.max(this.realS, SHORTEST_PLAY_S);
    this.followers = [];
  }

  // Calls the function with the sample, now and whenever that changes.
  follow(follower) {
    this.followers.push(follower);
    follower(this.sample);
  }

  goTo(sample) {
    cancelAnimationFrame(this.request);
    this.isPlaying = false;
    this.show(sample);
  }

  show(sample) {
    this.sample = within(Math.round(sample), 0, this.capture.end);
    for (const follower of this.followers) follower(this.sample);
  }

  playOrPause() {
    if (this.isPlaying) return this.goTo(this.sample);
    const { end } = this.capture;
    const [first, began] = [this.sample < end ? this.sample : 0, performance.now()];
    const step = () => {
      const sample = first + (((performance.now() - began) / 1000) * end) / this.playS;
      this.isPlaying = sample < end;
      this.show(sample);
      if (this.isPlaying) this.request = requestAnimationFrame(step);
    };
    step();
  }
}
