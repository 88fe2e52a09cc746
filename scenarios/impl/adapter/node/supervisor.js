// A small OTP-style supervisor for promises. It knows nothing of supsim.
'use strict';

/**
 * @typedef {object} Spec
 * @property {string} id
 * @property {() => Promise<Process | undefined>} start Rejects if it fails, and gives nothing to be ignored.
 * @property {'permanent' | 'transient' | 'temporary'} restart
 * @property {number | 'brutal_kill' | 'infinity'} shutdown
 * @property {'worker' | 'supervisor'} type
 *
 * @typedef {{spec: Spec, process?: Process, restarting?: boolean}} Child
 * @typedef {{strategy?: string, intensity?: number, period?: number}} Flags
 */

/**
 * Like setTimeout, which alone may fire a little early.
 * @param {number} milliseconds
 * @param {() => void} action
 * @returns {() => void} Cancels the timer.
 */
function after(milliseconds, action) {
  const due = performance.now() + milliseconds;
  const arm = () => setTimeout(check, Math.min(due - performance.now(), 2 ** 31 - 1));
  const check = () => (performance.now() >= due ? action() : (timer = arm()));
  let timer = arm();
  return () => clearTimeout(timer);
}

/** Something that can be asked to stop, and ends once, with a reason. */
class Process {
  /** @type {string | undefined} */
  reason;
  /** @type {Set<(reason: string) => void>} */
  #watchers = new Set();

  /** @param {(reason: string) => void} watcher Called at the end, after earlier watchers. */
  watch(watcher) {
    if (this.reason === undefined) this.#watchers.add(watcher);
    else watcher(this.reason);
  }

  /** @param {string} reason */
  signal(reason) {
    this.end(reason);
  }

  /** @param {string} reason */
  end(reason) {
    if (this.reason !== undefined) return;
    this.reason = reason;
    this.#watchers.forEach((watcher) => watcher(reason));
  }
}

/** Serves exits, calls and retries one at a time, in order of arrival. */
class Supervisor extends Process {
  /** @type {Child[]} */
  #children = [];
  /** @type {number[]} */
  #restarts = [];
  /** @type {Promise<unknown>} */
  #turn = Promise.resolve();
  /** @type {Required<Flags>} */
  #flags;

  /** @param {Flags} flags */
  constructor({ strategy = 'one_for_one', intensity = 1, period = 5000 }) {
    super();
    this.#flags = { strategy, intensity, period };
  }

  /**
   * Starts the children in order. If one fails, it stops the others and rejects.
   * @param {Spec[]} specs
   * @returns {Promise<void>}
   */
  start(specs) {
    this.#children = specs.map((spec) => ({ spec }));
    return this.#serve(async () => {
      const failed = await this.#startAll(this.#children);
      if (!failed) return;
      await this.#shutDown('shutdown');
      throw new Error(`${failed.spec.id} failed to start`);
    });
  }

  /** @param {string} reason */
  signal(reason) {
    this.#serve(() => this.#shutDown(reason));
  }

  /** @param {string} reason A supervisor that is killed leaves its children to stop by themselves. */
  end(reason) {
    if (this.reason !== undefined) return;
    super.end(reason);
    this.#children.forEach((child) => child.process?.signal(reason));
  }

  /** @param {Spec} spec */
  startChild(spec) {
    return this.#call(async () => {
      const old = this.#children.find((child) => child.spec.id === spec.id);
      if (old) return old.process ? 'already_started' : 'already_present';
      const child = { spec };
      this.#children.push(child);
      const status = await this.#start(child);
      if (status === 'start_failed') this.#forget(child);
      return status;
    });
  }

  /** @param {string} id */
  terminateChild(id) {
    return this.#callOn(id, (child) => this.#stop(child).then(() => 'ok'));
  }

  /** @param {string} id */
  restartChild(id) {
    return this.#callOn(id, (child) => (state(child) === 'undefined' ? this.#start(child) : state(child)));
  }

  /** @param {string} id */
  deleteChild(id) {
    return this.#callOn(id, (child) => {
      if (state(child) !== 'undefined') return state(child);
      this.#forget(child);
      return 'ok';
    });
  }

  whichChildren() {
    return this.#call(() => this.#children.map((child) => ({ id: child.spec.id, state: state(child) })));
  }

  countChildren() {
    return this.#call(() => {
      const specs = this.#children.length;
      const active = this.#children.filter(({ process }) => process && process.reason === undefined).length;
      const workers = this.#children.filter(({ spec }) => spec.type === 'worker').length;
      return { specs, active, supervisors: specs - workers, workers };
    });
  }

  /**
   * @template T
   * @param {() => T | Promise<T>} job
   * @returns {Promise<T>}
   */
  #serve(job) {
    const result = this.#unlessEnded(this.#turn).then(job);
    this.#turn = result.catch(() => {});
    return result;
  }

  /**
   * A function cannot be killed, but it can be left waiting forever.
   * @template T
   * @param {Promise<T>} promise
   * @returns {Promise<T>}
   */
  #unlessEnded(promise) {
    return promise.finally(() => (this.reason === undefined ? undefined : new Promise(() => {})));
  }

  /**
   * @template T
   * @param {() => T | Promise<T>} job
   * @returns {Promise<T | 'noproc'>}
   */
  #call(job) {
    return new Promise((resolve) => {
      this.#serve(async () => resolve(await job()));
      this.watch(() => resolve('noproc'));
    });
  }

  /**
   * @param {string} id
   * @param {(child: Child) => string | Promise<string>} job
   */
  #callOn(id, job) {
    return this.#call(() => {
      const child = this.#children.find(({ spec }) => spec.id === id);
      return child ? job(child) : 'not_found';
    });
  }

  /** @param {Child} child */
  #forget(child) {
    this.#children = this.#children.filter((other) => other !== child);
  }

  /** @param {Child} child Is left without a process, and forgotten if it is temporary. */
  #clear(child) {
    child.process = undefined;
    child.restarting = false;
    if (child.spec.restart === 'temporary') this.#forget(child);
  }

  /** @param {Child} child */
  async #start(child) {
    const linked = child.spec.start().then((process) => {
      if (this.reason !== undefined) process?.signal(this.reason);
      child.process = process;
      process?.watch((reason) => this.#serve(() => (child.process === process ? this.#exited(child, reason) : undefined)));
      return process ? 'ok' : 'ignored';
    }, () => 'start_failed');
    const status = await this.#unlessEnded(linked);
    child.restarting = false;
    if (status === 'ignored') this.#clear(child);
    return status;
  }

  /**
   * @param {Child[]} children
   * @returns {Promise<Child | undefined>} The one that failed.
   */
  async #startAll(children) {
    for (const child of children) {
      if ((await this.#start(child)) === 'start_failed') return child;
    }
  }

  /** @param {Child} child */
  async #stop(child) {
    const { process, spec: { shutdown } } = child;
    if (process) {
      const kill = () => process.end('killed');
      if (shutdown === 'brutal_kill') kill();
      else process.signal('shutdown');
      const cancel = typeof shutdown === 'number' ? after(shutdown, () => this.reason ?? kill()) : undefined;
      await this.#unlessEnded(new Promise((resolve) => process.watch(resolve)).finally(cancel));
    }
    this.#clear(child);
  }

  /** @param {string} reason */
  async #shutDown(reason) {
    for (const child of [...this.#children].reverse()) await this.#stop(child);
    this.end(reason);
  }

  /**
   * @param {Child} child
   * @param {string} reason
   */
  async #exited(child, reason) {
    const clean = /^(normal$|shutdown$|shutdown:)/.test(reason);
    const { restart } = child.spec;
    this.#clear(child);
    if (restart === 'permanent' || (restart === 'transient' && !clean)) await this.#restart(child);
  }

  /** @param {Child} child */
  async #restart(child) {
    const { strategy, intensity, period } = this.#flags;
    const now = performance.now();
    this.#restarts = [...this.#restarts.filter((time) => now - time <= period), now];
    if (this.#restarts.length > intensity) return this.#shutDown('shutdown');

    const from = strategy === 'one_for_all' ? 0 : this.#children.indexOf(child);
    const group = strategy === 'one_for_one' ? [child] : this.#children.slice(from);
    for (const sibling of [...group].reverse()) await this.#stop(sibling);
    const failed = await this.#startAll(group.filter(({ spec }) => spec.restart !== 'temporary'));
    if (!failed) return;
    // The retry queues up, so that calls and exits can come between.
    failed.restarting = true;
    this.#serve(() => (failed.restarting ? this.#restart(failed) : undefined));
  }
}

/** @param {Child} child */
function state(child) {
  if (child.restarting) return 'restarting';
  return child.process ? 'running' : 'undefined';
}

module.exports = { Process, Supervisor, after };
