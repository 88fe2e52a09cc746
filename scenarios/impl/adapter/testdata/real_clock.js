// An adapter for the example supervisor that keeps to the real clock, and plays many runs in one process.
'use strict';

const readline = require('node:readline');
const { Process, Supervisor, after } = require('../node/supervisor.js');

/**
 * @typedef {import('../node/supervisor.js').Spec} Spec
 * @typedef {{after: number, result: string, exit?: string}} StartEntry
 * @typedef {{after: number, hang?: boolean, reason?: string}} StopEntry
 * @typedef {Partial<Spec> & import('../node/supervisor.js').Flags &
 *   {node: number, id: string, children: Tree[], on_start: StartEntry[], on_shutdown: StopEntry[]}} Tree
 * @typedef {{run: number, do: string, step: number, op: string, path: string, id: string, reason: string,
 *   for: number, tree: Tree}} Command Each kind has only some of these.
 */

const features = `ordered_start ordered_stop arrival_order one_for_all rest_for_one transient temporary nesting
  intensity ignore start_failure slow_start brutal_kill shutdown_timeout infinity kill stop_reason start_child
  terminate_child restart_child delete_child which_children count_children races`.split(/\s+/);

/** @param {object} line */
const write = (line) => process.stdout.write(JSON.stringify(line) + '\n');

/** A worker that follows its script when it is asked to stop. */
class Worker extends Process {
  #signalled = false;

  /**
   * @param {Run} run
   * @param {number} proc
   * @param {StopEntry} script
   */
  constructor(run, proc, script) {
    super();
    this.run = run;
    this.proc = proc;
    this.script = script;
  }

  /** @param {string} reason */
  async signal(reason) {
    if (this.#signalled || this.reason !== undefined) return;
    this.#signalled = true;
    this.run.report('signalled', { proc: this.proc, reason });
    if (this.script.hang) return;
    await this.run.sleep(this.script.after);
    const own = this.script.reason ?? reason;
    if (own === reason) this.end(reason);
    else this.run.fault(this.proc, this, own);
  }
}

/** One scenario. */
class Run {
  began = performance.now();
  procs = 0;
  stall = 0;
  /** @type {Map<string, number>} */
  attempts = new Map();
  /** @type {Map<string, {proc: number, child: Process}>} */
  latest = new Map();
  /** @type {Promise<void>} */
  commands = Promise.resolve();

  /** @param {number} number */
  constructor(number) {
    this.number = number;
  }

  get over() {
    return !runs.has(this.number);
  }

  /**
   * @param {string} event
   * @param {object} [fields]
   */
  report(event, fields) {
    if (!this.over) write({ run: this.number, at: performance.now() - this.began, event, ...fields });
  }

  /**
   * Always lets other runs have a turn. It never returns once the run is over, which ends a tree that
   * restarts forever.
   * @param {number} milliseconds
   * @returns {Promise<void>}
   */
  sleep(milliseconds) {
    return new Promise((resolve) => {
      const wake = () => this.over || resolve();
      if (milliseconds > 0) after(milliseconds, wake);
      else setImmediate(wake);
    });
  }

  /**
   * @param {Tree} tree
   * @param {number} by
   * @param {string} path
   * @returns {Spec}
   */
  spec(tree, by, path) {
    const { id, type = 'worker', restart = 'permanent', shutdown = type === 'worker' ? 5000 : 'infinity' } = tree;
    return { id, type, restart, shutdown, start: () => this.start(tree, by, path) };
  }

  /**
   * The start function of every child.
   * @param {Tree} tree
   * @param {number} by
   * @param {string} path
   * @returns {Promise<Process | undefined>}
   */
  async start(tree, by, path) {
    const proc = ++this.procs;
    const attempt = this.attempts.get(path) ?? 0;
    this.attempts.set(path, attempt + 1);
    const script = tree.on_start[Math.min(attempt, tree.on_start.length - 1)];
    const stopScript = tree.on_shutdown[Math.min(attempt, tree.on_shutdown.length - 1)];
    this.report('starting', { proc, by, node: tree.node });
    await this.sleep(script.after);
    if (script.result === 'hang') await new Promise(() => {});

    let result = script.result === 'crash' ? 'error' : script.result;
    /** @type {string | undefined} */
    let why;
    const child = tree.type === 'supervisor' ? new Supervisor(tree) : new Worker(this, proc, stopScript);
    if (child instanceof Supervisor) {
      this.report('inited', { proc, result, node: tree.node });
      const specs = tree.children.map((below) => this.spec(below, proc, `${path}/${below.id}`));
      if (result === 'ok') await child.start(specs).catch((error) => ([result, why] = ['error', String(error)]));
    }
    this.report('started', { proc, result, reason: why });
    if (result === 'ignore') return undefined;
    if (result === 'error') throw new Error('scripted failure');

    this.latest.set(path, { proc, child });
    // This watcher comes before the parent's, so the exit is reported before it has any effect.
    child.watch((reason) => this.report('exited', { proc, reason }));
    if (script.exit) this.fault(proc, child, script.exit);
    return child;
  }

  /**
   * @param {number} proc
   * @param {Process | undefined} child
   * @param {string} reason
   */
  fault(proc, child, reason) {
    if (!child || child.reason !== undefined) return;
    this.report('faulted', { proc, reason });
    child.end(reason);
  }

  /**
   * Resolves when the next command may run.
   * @param {Command} command
   */
  async obey(command) {
    const { proc = 0, child } = this.latest.get(command.path) ?? {};
    switch (command.do) {
      case 'start':
        this.start(command.tree, 0, command.tree.id).catch(() => {});
        break;
      case 'exit':
        if (child instanceof Worker) this.fault(proc, child, command.reason);
        break;
      case 'kill':
        this.fault(proc, child, 'killed');
        break;
      case 'call':
        if (child instanceof Supervisor) this.call(command, proc, child);
        else this.call(command, 0, undefined);
        break;
      case 'wait':
        await this.sleep(command.for);
        break;
      case 'probe':
        await this.sleep(0); // by then every promise that could go on has done so
        this.report('idle');
        break;
      default:
        throw new Error(`unknown command ${command.do}`);
    }
  }

  /**
   * @param {Command} command
   * @param {number} proc
   * @param {Supervisor | undefined} supervisor
   */
  async call(command, proc, supervisor) {
    const { step, op } = command;
    this.report('called', { call: step, step, proc });
    const reply = supervisor ? await this.ask(command, proc, supervisor) : 'noproc';
    if (typeof reply === 'string') this.report('replied', { call: step, status: reply });
    else this.report('replied', { call: step, status: 'ok', [op === 'which_children' ? 'children' : 'counts']: reply });
  }

  /**
   * @param {Command} command
   * @param {number} proc
   * @param {Supervisor} supervisor
   * @returns {Promise<string | object>}
   */
  ask({ op, path, id, tree, reason }, proc, supervisor) {
    switch (op) {
      case 'start_child': return supervisor.startChild(this.spec(tree, proc, `${path}/${tree.id}`));
      case 'terminate_child': return supervisor.terminateChild(id);
      case 'restart_child': return supervisor.restartChild(id);
      case 'delete_child': return supervisor.deleteChild(id);
      case 'which_children': return supervisor.whichChildren();
      case 'count_children': return supervisor.countChildren();
      case 'stop':
        if (supervisor.reason !== undefined) return Promise.resolve('noproc');
        supervisor.signal(reason);
        return new Promise((resolve) => supervisor.watch(() => resolve('ok')));
      default: throw new Error(`unknown call ${op}`);
    }
  }
}

/** @type {Map<number, Run>} */
const runs = new Map();

// A beat that comes late shows that the machine held us up, which is no fault of the supervisor.
const beat = 20;
let lastBeat = performance.now();
function measureStall() {
  const late = performance.now() - lastBeat - beat;
  runs.forEach((run) => (run.stall = Math.max(run.stall, late)));
}
setInterval(() => {
  measureStall();
  lastBeat = performance.now();
}, beat);

readline.createInterface({ input: process.stdin })
  .on('close', () => process.exit(0))
  .on('line', (line) => {
    /** @type {Command} */
    const command = JSON.parse(line);
    const run = runs.get(command.run) ?? new Run(command.run);
    runs.set(command.run, run);
    if (command.do === 'end') {
      measureStall();
      run.report('ended', { stall: run.stall });
      runs.delete(command.run);
    } else {
      run.commands = run.commands.then(() => run.obey(command));
    }
  });

write({ protocol: 1, version: `example on Node ${process.version}`, features, slack: 100, parallel: 64 });
