// The page's data, as view.go, timeline.go and lanes.go write it. Events and lanes are named by
// their index; -1 is no lane, or an event before the first that is shown.

/**
 * @typedef {{title: string, facts: string[], runs: RunView[], rules: RuleView[]}} ReportView
 * @typedef {{name: string, summary: string, status: string, runs: number, broken: number, run: number}} RuleView
 * @typedef {'violates' | 'differs' | 'unknown' | 'conforms'} Outcome
 * @typedef {{title: string, outcome: Outcome, rule: string, summary: string, detail: string, what: string,
 *   allowed: string[], waits: string[], notes: string[], mismatch: string, scenario: string,
 *   replay: string, unshrunk: string, gaveUp: string[], decided: number, also: string[],
 *   file: FileView | null, timeline: TimelineView | null}} RunView
 * @typedef {{name: string, text: string, replay: string, piped: string}} FileView
 * @typedef {{skipped: number, total: number, marked: number, events: EventView[], lanes: LaneView[],
 *   calls: CallView[], outages: OutageView[], missing?: MissingView}} TimelineView
 * @typedef {{from: number, to: number, lane: number, time: string, text: string}} OutageView
 * @typedef {{lane: number, text: string}} MissingView
 * @typedef {{kind: string, lane: number, time: string, text: string, reason?: string, gapMs?: number,
 *   gap?: string}} EventView
 * @typedef {{made: number, answered: number, from: number, to: number, text: string}} CallView
 * @typedef {{id: string, label: string, path: string, depth: number, supervisor: boolean, processes: ProcessView[]}} LaneView
 * @typedef {{number: number, about: string, changes: Change[], budgets?: Budget[], orphaned?: number}} ProcessView
 * @typedef {{event: number, state: string, reason?: string}} Change
 * @typedef {{event: number, used: number, intensity: number, period: string, strategy: string}} Budget
 */

/**
 * Returns the entry that is in force at an event.
 * @template {{event: number}} T
 * @param {T[]} entries
 * @param {number} event
 * @returns {T | undefined}
 */
function inForce(entries, event) {
  return entries.findLast((entry) => entry.event <= event);
}

/**
 * Returns a lane's latest process at an event, and its state.
 * @param {LaneView} lane
 * @param {number} event
 * @returns {{process?: ProcessView, change?: Change}}
 */
function stateAt(lane, event) {
  const process = lane.processes.findLast((p) => p.changes[0].event <= event);
  return { process, change: process && inForce(process.changes, event) };
}

/**
 * An event that only shows an action to be missing is not at fault itself.
 * @param {TimelineView} view
 * @param {number} event
 * @returns {string}
 */
function eventText(view, event) {
  const { text } = view.events[event];
  return view.missing && event === view.marked ? `${view.missing.text}, before: ${text}` : text;
}

/**
 * Returns the lane to look at for an event. At the violation that is the lane of a missing action, if there is one.
 * @param {TimelineView} view
 * @param {number} event
 * @returns {number}
 */
function laneOf(view, event) {
  return view.missing && event === view.marked ? view.missing.lane : view.events[event].lane;
}

/**
 * @param {Change} change
 * @returns {boolean}
 */
function isAlive(change) {
  return ['starting', 'running', 'stopping'].includes(change.state);
}

