/** Gaps of this many milliseconds or more are folded to one width. */
const FOLD_MS = 1000;
const MARGIN = 12;
const END_MARGIN = 64;

/** Columns places events from left to right: one column each, however close in time, and a gap where time passes. */
class Columns {
  /**
   * @param {EventView[]} events
   * @param {number} room the width to fill, if the events are few
   * @param {number} zoom
   */
  constructor(events, room, zoom) {
    this.gaps = events.map(gapWidth);
    const free = room - MARGIN - END_MARGIN - this.gaps.reduce((sum, gap) => sum + gap, 0);
    this.step = Math.max(2, Math.min(56, Math.max(16, Math.floor(free / events.length))) * zoom);
    let left = MARGIN;
    this.centers = this.gaps.map((gap) => {
      left += gap + this.step;
      return left - this.step / 2;
    });
    this.width = Math.max(room, left + END_MARGIN);
    this.end = left;
  }

  /**
   * @param {number} event may lie before or after those shown
   * @returns {number}
   */
  x(event) {
    return event < 0 ? 0 : (this.centers[event] ?? this.end);
  }

  /**
   * @param {number} x
   * @returns {number} the nearest event
   */
  eventAt(x) {
    const next = this.centers.findIndex((center) => center >= x);
    if (next < 0) return this.centers.length - 1;
    return next > 0 && x - this.centers[next - 1] < this.centers[next] - x ? next - 1 : next;
  }
}

/**
 * @param {EventView} event
 * @returns {number}
 */
function gapWidth(event) {
  if (!event.gapMs) return 0;
  return event.gapMs >= FOLD_MS ? 60 : Math.round(48 + (72 * event.gapMs) / FOLD_MS);
}

