const AXIS_HEIGHT = 36;
const CHARACTER_WIDTH = 6.7;

/** Outlines of the marks, around their centre. */
const SHAPES = {
  fault: 'M2.5-9-5 1.5h4L-2.5 9 5-1.5H1z',
  signal: 'M-5-5H5L0 4z',
  call: 'M0-5.5 5.5 0 0 5.5-5.5 0z',
  reply: 'M0-4.5 4.5 0 0 4.5-4.5 0z',
  init: 'M-2.5 0a2.5 2.5 0 1 0 5 0a2.5 2.5 0 1 0-5 0',
  exited: 'M-1.5-8h3V8h-3z',
  crashed: 'M-6-4-4-6 0-2 4-6 6-4 2 0 6 4 4 6 0 2-4 6-6 4-2 0z',
  failed: 'M-6-4-4-6 0-2 4-6 6-4 2 0 6 4 4 6 0 2-4 6-6 4-2 0z',
  ignored: 'M-4.5 0a4.5 4.5 0 1 0 9 0a4.5 4.5 0 1 0-9 0',
};

/** @typedef {keyof typeof SHAPES} Shape */

/** @type {Record<string, Shape | undefined>} */
const SHAPE_OF_KIND = { faulted: 'fault', signalled: 'signal', called: 'call', replied: 'reply', inited: 'init' };

/**
 * @param {Shape} shape
 * @param {number} x
 * @param {number} y
 * @returns {SVGElement}
 */
function mark(shape, x, y) {
  return svg('path', { class: `mark ${shape}`, d: SHAPES[shape], transform: `translate(${x} ${y})` });
}

/**
 * Returns a label that is cut to fit a width.
 * @param {string} text
 * @param {string} className
 * @param {{x: number, y: number, width: number}} box
 * @returns {SVGElement}
 */
function label(text, className, { x, y, width }) {
  const fits = Math.floor(width / CHARACTER_WIDTH);
  const characters = [...text];
  if (characters.length > fits) text = fits < 4 ? '' : characters.slice(0, fits - 1).join('') + '…';
  return svg('text', { class: className, x, y }, text);
}

/**
 * Where things are from top to bottom.
 * @typedef {object} Rows
 * @property {number} height of one row
 * @property {number} count
 * @property {number[]} ofCall
 * @property {number[]} ofLane a lane that is folded away has the row of the supervisor that hides it
 * @property {boolean[]} hidden by lane
 */

/** Drawing is the picture of a timeline, and its time axis. */
class Drawing {
  /**
   * @param {TimelineView} view
   * @param {Columns} columns
   * @param {Rows} rows
   */
  constructor(view, columns, rows) {
    this.view = view;
    this.columns = columns;
    this.rows = rows;
    this.height = rows.count * rows.height;
    this.axis = svg('svg', { class: 'axis', width: columns.width, height: AXIS_HEIGHT, 'aria-hidden': 'true' });
    this.body = svg('svg', { class: 'picture', width: columns.width, height: this.height, 'aria-hidden': 'true' });
    for (let row = 1; row < rows.count; row += 2) {
      this.body.append(svg('rect', { class: 'stripe', y: row * rows.height, width: columns.width, height: rows.height }));
    }
    this.drawTimes();
    this.drawQuiet();
    this.drawViolation();
    for (const outage of view.outages) this.drawOutage(outage);
    view.calls.forEach((call, i) => this.drawCall(call, this.y(rows.ofCall[i])));
    view.lanes.forEach((lane, i) => rows.hidden[i] || this.drawLane(lane, this.y(rows.ofLane[i])));
    view.events.forEach((_, i) => this.drawEvent(i));
  }

  /**
   * @param {number} row
   * @returns {number}
   */
  y(row) {
    return (row + 0.5) * this.rows.height;
  }

  drawTimes() {
    const { events } = this.view;
    const lefts = events.map((_, i) => this.columns.x(i) - this.columns.step / 2);
    const instants = events.map((_, i) => i).filter((i) => i === 0 || events[i].gap);
    instants.forEach((i, n) => {
      const { gap, gapMs = 0, time } = events[i];
      const width = this.columns.gaps[i];
      const x = lefts[i];
      const next = instants[n + 1];
      const room = (next ? lefts[next] : this.columns.width) - x - 4;
      this.axis.append(svg('path', { class: 'tick', d: `M${x} 4V${AXIS_HEIGHT}` }), label(time, 'time', { x: x + 4, y: 10, width: room }));
      if (!gap) return;
      const folded = gapMs >= FOLD_MS;
      this.axis.append(label(`+${gap}`, 'elapsed', { x: x - width / 2, y: 27, width }));
      this.body.append(svg('rect', { class: folded ? 'gap folded' : 'gap', x: x - width, width, height: this.height }));
      if (!folded) return;
      const zigzag = 'l5 7-5 7'.repeat(Math.ceil(this.height / 14));
      this.body.append(svg('path', { class: 'fold', d: `M${x - width / 2 - 7} 0${zigzag}M${x - width / 2 + 2} 0${zigzag}` }));
    });
  }

  drawQuiet() {
    this.view.events.forEach(({ kind }, i) => {
      if (kind === 'quiet' || kind === 'ended') this.body.append(svg('path', { class: kind, d: `M${this.columns.x(i)} 0V${this.height}` }));
    });
  }

  drawViolation() {
    const { marked, missing } = this.view;
    if (marked < 0) return;
    const { step } = this.columns;
    const x = this.columns.x(marked);
    this.body.append(svg('rect', { class: 'violation', x: x - step / 2, width: step, height: this.height }));
    this.axis.append(svg('circle', { class: 'flag', cx: x, cy: 26, r: 8 }), svg('text', { class: 'flag-text', x, y: 26 }, '!'));
    const row = this.rows.ofLane[laneOf(this.view, marked)];
    if (row === undefined) return;
    const ring = svg('circle', { class: missing ? 'ring missing' : 'ring', cx: x, cy: this.y(row), r: this.rows.height / 2 - 1 });
    if (missing) ring.append(svg('title', {}, missing.text));
    this.body.append(ring);
  }

  /** @param {OutageView} outage */
  drawOutage({ from, to, lane, text }) {
    if (lane < 0) return;
    const { columns, rows } = this;
    const x = columns.x(from) - columns.step / 2;
    const width = Math.max(2, columns.x(to - 1) + columns.step / 2 - x);
    this.body.append(svg('rect', { class: 'outage', x, y: rows.ofLane[lane] * rows.height + 1, width, height: rows.height - 2 }, svg('title', {}, text)));
  }

  /**
   * @param {CallView} call
   * @param {number} y
   */
  drawCall(call, y) {
    const from = this.columns.x(call.made);
    const to = this.columns.x(call.answered);
    const lowest = Math.max(this.rows.ofLane[call.to] ?? -1, this.rows.ofLane[call.from] ?? -1);
    if (lowest >= 0) this.body.append(svg('path', { class: 'wire', d: `M${from} ${y}V${this.y(lowest)}` }));
    if (call.from >= 0) this.body.append(mark('reply', from, this.y(this.rows.ofLane[call.from])));
    const width = Math.max(to - from, 2);
    this.body.append(svg('rect', { class: 'span call', x: from, y: y - 8, width, height: 16, rx: 3 }, svg('title', {}, call.text)));
    this.body.append(label(call.text, 'call-text', { x: from + 4, y, width: Math.min(callLabelWidth(call), this.columns.width - from - 4) }));
  }

  /**
   * @param {LaneView} lane
   * @param {number} y
   */
  drawLane(lane, y) {
    const height = this.rows.height > 24 ? 16 : 12;
    lane.processes.forEach((process, n) => {
      const next = lane.processes[n + 1];
      process.changes.forEach((change, i) => {
        const x = this.columns.x(change.event);
        if (!isAlive(change)) {
          const width = (next ? this.columns.x(next.changes[0].event) : this.columns.width) - x - 10;
          const text = change.state === 'failed' ? 'start failed' : (change.reason ?? 'ignore');
          const end = mark(/** @type {Shape} */ (change.state), x, y);
          end.append(svg('title', {}, text));
          this.body.append(end, label(text, `reason ${change.state}`, { x: x + 9, y, width }));
          return;
        }
        const width = this.columns.x(process.changes[i + 1]?.event ?? Infinity) - x;
        const hint = svg('title', {}, `${lane.path} #${process.number}: ${change.state}\n${process.about}`);
        this.body.append(svg('rect', { class: `span ${change.state}`, x, y: y - height / 2, width, height, rx: 2 }, hint));
      });
    });
  }

  /** @param {number} i */
  drawEvent(i) {
    const event = this.view.events[i];
    const shape = SHAPE_OF_KIND[event.kind];
    if (!shape || event.lane < 0 || (this.rows.hidden[event.lane] && shape !== 'fault')) return;
    const { change } = stateAt(this.view.lanes[event.lane], i);
    if (!change || !isAlive(change)) return; // the reason of its exit is written there
    const drawn = mark(shape, this.columns.x(i), this.y(this.rows.ofLane[event.lane]));
    drawn.append(svg('title', {}, event.text));
    this.body.append(drawn);
  }
}

/**
 * @param {CallView} call
 * @returns {number}
 */
function callLabelWidth(call) {
  return (Math.min(call.text.length, 40) + 1) * CHARACTER_WIDTH;
}

