// The supsim adapter for supervisor.js, on a virtual clock, and a template for others. See docs/protocol.md.
//
//     simrun conform --impl 'exec:node adapter.js'
'use strict';

const readline = require('node:readline');
const { Process, Supervisor } = require('./supervisor.js');

/**
 * @typedef {Partial<import('./supervisor.js').Spec> & import('./supervisor.js').Flags & {node: number, id: string,
 *   children: Tree[], on_start: {after: number, result: string, exit?: string}[],
 *   on_shutdown: {after: number, hang?: boolean, reason?: string}[]}} Tree
 * @typedef {{do: string, step: number, op: string, path: string, id: string, reason: string, for?: number, tree: Tree,
 *   seed?: number, schedule?: number[]}} Command Each kind has only some of these.
 * @typedef {{due: number, action: () => void}} Timer
 * @typedef {{proc: number, child?: Process}} Started
 */

const features = `ordered_start ordered_stop arrival_order one_for_all rest_for_one transient temporary nesting
  intensity ignore start_failure slow_start brutal_kill shutdown_timeout infinity kill stop_reason start_child
  terminate_child restart_child delete_child which_children count_children races`.split(/\s+/);

/** @param {Partial<Command>} start */
const newRun = ({ seed, schedule = [] }) => ({
  seed, schedule: schedule.reverse(), now: 0, procs: 0, events: 0, over: false, timers: /** @type {Set<Timer>} */ (new Set()),
  attempts: /** @type {Map<string, number>} */ (new Map()), latest: /** @type {Map<string, Started>} */ (new Map()),
});
let run = newRun({});

/** @type {(event: string, fields?: object) => void} */
const report = (event, fields) => (run.events++, console.log(JSON.stringify({ at: run.now, event, ...fields })));

// The supervisor gets these in place of Node's timers and clock.
Object.assign(performance, { now: () => run.now });
Object.assign(globalThis, {
  /** @type {(action: () => void, delay: number) => Timer} */
  setTimeout: (action, delay) => { const timer = { due: run.now + delay, action }; run.timers.add(timer); return timer; },
  clearTimeout: (/** @type {Timer} */ timer) => run.timers.delete(timer),
});
/** @type {(milliseconds: number) => Promise<void>} */
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** @param {number} n Draws a number below it from the seed, or takes one from the schedule. */
function choose(n) {
  if (n === 1) return 0;
  const choice = run.seed === undefined ? run.schedule.pop() ?? 0 : (run.seed = (run.seed * 48271 + 1) % 2147483647) % n;
  console.log(JSON.stringify({ event: 'chose', choices: [choice < n ? choice : 0] }));
  return choice < n ? choice : 0;
}

/** @param {(idle: boolean) => boolean} done Fires timers, those of one instant in any order, until this is true. */
async function runUntil(done) {
  for (;;) {
    await new Promise(setImmediate); // by then every promise that could go on has done so
    const next = [...run.timers].reduce((soonest, { due }) => Math.min(soonest, due), Infinity);
    if (run.over || done(next > run.now)) return;
    const due = [...run.timers].filter((timer) => timer.due === next);
    const timer = due[choose(due.length)];
    run.timers.delete(timer);
    run.now = next;
    timer.action();
  }
}

/** @type {(started: Started, reason: string) => void} */
function fault({ proc, child }, reason) {
  if (!child || child.reason !== undefined) return;
  report('faulted', { proc, reason });
  child.end(reason);
}

/** @type {(proc: number, script: Tree['on_shutdown'][0]) => Process} */
function newWorker(proc, script) {
  const child = new Process();
  child.signal = async (reason) => {
    child.signal = () => {};
    if (child.reason !== undefined) return;
    report('signalled', { proc, reason });
    if (script.hang) return;
    await sleep(script.after);
    if ((script.reason ?? reason) === reason) child.end(reason);
    else fault({ proc, child }, script.reason ?? reason);
  };
  return child;
}

/** @type {(tree: Tree, by: number, above: string) => import('./supervisor.js').Spec} */
function spec(tree, by, above) {
  const { id, type = 'worker', restart = 'permanent', shutdown = type === 'worker' ? 5000 : 'infinity' } = tree;
  return { id, type, restart, shutdown, start: () => start(tree, by, `${above}/${id}`) };
}

/** @type {(tree: Tree, by: number, path: string) => Promise<Process | undefined>} The start function of every child. */
async function start(tree, by, path) {
  const [proc, attempt] = [++run.procs, run.attempts.get(path) ?? 0];
  run.attempts.set(path, attempt + 1);
  /** @type {<Entry>(script: Entry[]) => Entry} */
  const entry = (script) => script[Math.min(attempt, script.length - 1)];
  const script = entry(tree.on_start);
  report('starting', { proc, by, node: tree.node });
  await (script.result === 'hang' ? new Promise(() => {}) : sleep(script.after));

  let outcome = { result: script.result === 'crash' ? 'error' : script.result, reason: '' };
  const child = tree.type === 'supervisor' ? new Supervisor(tree) : newWorker(proc, entry(tree.on_shutdown));
  if (child instanceof Supervisor) {
    report('inited', { proc, result: outcome.result, node: tree.node });
    const specs = tree.children.map((below) => spec(below, proc, path));
    if (outcome.result === 'ok') await child.start(specs).catch((error) => (outcome = { result: 'error', reason: String(error) }));
  }
  report('started', { proc, ...outcome });
  if (outcome.result === 'ignore') return undefined;
  if (outcome.result === 'error') throw new Error('scripted failure');
  run.latest.set(path, { proc, child });
  child.watch((reason) => report('exited', { proc, reason })); // ahead of the parent's watcher, so before any effect
  if (script.exit) fault({ proc, child }, script.exit);
  return child;
}

/** @type {(command: Command, proc: number, supervisor: Supervisor) => Promise<string | object>} */
async function ask({ op, path, id, tree, reason }, proc, supervisor) {
  if (supervisor.reason !== undefined) return 'noproc';
  switch (op) {
    case 'start_child': return supervisor.startChild(spec(tree, proc, path));
    case 'terminate_child': return supervisor.terminateChild(id);
    case 'restart_child': return supervisor.restartChild(id);
    case 'delete_child': return supervisor.deleteChild(id);
    case 'which_children': return supervisor.whichChildren();
    case 'count_children': return supervisor.countChildren();
    default: return new Promise((resolve) => (supervisor.signal(reason), supervisor.watch(() => resolve('ok'))));
  }
}

/** @type {(command: Command, started: Started) => Promise<void>} */
async function call(command, { proc, child }) {
  const { step, op } = command;
  report('called', { call: step, step, proc: child instanceof Supervisor ? proc : 0 });
  const reply = child instanceof Supervisor ? await ask(command, proc, child) : 'noproc';
  if (typeof reply === 'string') report('replied', { call: step, status: reply });
  else report('replied', { call: step, status: 'ok', [op === 'which_children' ? 'children' : 'counts']: reply });
}

/** @param {Command} command Each begins with a timer, so that it races with the others of its instant. */
async function obey(command) {
  if (command.do === 'end') return report('ended');
  if (command.do === 'start') run = newRun(command);
  const [before, probe] = [run.events, command.do === 'probe'];
  let due = false;
  const timer = setTimeout(() => (due = true), command.do === 'wait' || probe ? command.for ?? 0 : 0);
  await runUntil((idle) => (probe ? idle && (due || run.events > before) : due));
  clearTimeout(timer);
  const latest = run.latest.get(command.path) ?? { proc: 0 };
  if (probe) report('idle');
  if (command.do === 'start') start(command.tree, 0, command.tree.id).catch(() => {});
  if (command.do === 'exit' && !(latest.child instanceof Supervisor)) fault(latest, command.reason);
  if (command.do === 'kill') fault(latest, 'killed');
  if (command.do === 'call') call(command, latest);
}

let obeyed = Promise.resolve();
readline.createInterface({ input: process.stdin }).on('close', () => process.exit(0)).on('line', (line) => {
  const command = JSON.parse(line);
  run.over ||= command.do === 'end'; // it jumps the queue
  obeyed = obeyed.then(() => obey(command));
});
console.log(JSON.stringify({ protocol: 1, version: `example on Node ${process.version}`, features, clock: 'virtual', scheduled: true, copies: 64 }));
