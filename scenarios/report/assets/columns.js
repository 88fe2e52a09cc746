/** Gaps of this many milliseconds or more are folded to one width. */
const FOLD_MS = 1000;
const MARGIN = 12;
const END_MARGIN = 40;

/** Columns places events from left to right: one column each, however close in time, and a gap where time passes. */
class Columns {
  /**
   * @param {EventView[]} events
   * @param {number} room the width to fill, if the events are few
   * @param {number} zoom
   */
  constructor(events, room, zoom) {
    this.gaps = events.map(gapWidth);
    const leads = events.map((event, i) => this.gaps[i] || reasonWidth(events[i - 1], event) * Math.min(1, zoom));
    const free = room - MARGIN - END_MARGIN - leads.reduce((sum, lead) => sum + lead, 0);
    const fitting = Math.floor(free / events.length);
    this.step = Math.max(2, (fitting < 12 ? 16 : Math.min(56, fitting)) * zoom);
    let left = MARGIN;
    this.centers = leads.map((lead) => {
      left += lead + this.step;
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
 * Returns the room that an exit's reason needs when the restart follows at once.
 * @param {EventView | undefined} before
 * @param {EventView} event
 * @returns {number}
 */
function reasonWidth(before, event) {
  const restart = before?.kind === 'exited' && event.kind === 'starting' && before.lane === event.lane;
  return restart ? Math.min(before.reason?.length ?? 0, 8) * 7 : 0;
}

/**
 * @param {EventView} event
 * @returns {number}
 */
function gapWidth(event) {
  if (!event.gapMs) return 0;
  return event.gapMs >= FOLD_MS ? 60 : Math.round(48 + (72 * event.gapMs) / FOLD_MS);
}

