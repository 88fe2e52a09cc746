const MAX_PIPS = 6;

/** LaneLabel is a lane's name, with the state and restart budget that its process has at the current event. */
class LaneLabel {
  /**
   * @param {LaneView} lane
   * @param {HTMLElement | null} toggle
   */
  constructor(lane, toggle) {
    this.lane = lane;
    this.number = html('span', 'number');
    this.kind = html('span', 'kind');
    this.state = html('span', 'state none', 'not started');
    this.budget = html('span', 'budget');
    const name = html('span', 'name', toggle ?? html('span', 'leaf'), html('bdi', 'id', lane.label), this.number, this.kind);
    name.style.paddingLeft = `${Math.min(lane.depth, 8) * 14}px`;
    this.element = html('div', lane.supervisor ? 'lane supervisor' : 'lane', name, this.state, this.budget);
    this.element.dataset.path = this.element.title = lane.path;
    /** @type {{change?: Change, budget?: Budget, orphan?: boolean}} */
    this.shown = { orphan: false };
  }

  /** @param {number} event */
  show(event) {
    const { process, change } = stateAt(this.lane, event);
    const budget = process?.budgets && inForce(process.budgets, event);
    const orphan = change !== undefined && isAlive(change) && (process?.orphaned ?? Infinity) <= event;
    if (change === this.shown.change && budget === this.shown.budget && orphan === this.shown.orphan) return;
    this.shown = { change, budget, orphan };
    this.element.title = `${this.lane.path}\n${process?.about ?? ''}`;
    this.number.textContent = process && process.number > 1 ? `#${process.number}` : '';
    this.kind.textContent = budget?.strategy ?? process?.about.split(' ')[0] ?? '';
    this.state.className = `state ${change?.state ?? 'none'}`;
    this.state.textContent = this.state.title = (orphan ? 'orphan, ' : '') + stateText(change);
    this.budget.replaceChildren(...(budget ? budgetMeter(budget) : []));
    this.budget.classList.toggle('over', budget !== undefined && budget.used > budget.intensity);
  }
}

/**
 * @param {Change | undefined} change
 * @returns {string}
 */
function stateText(change) {
  switch (change?.state) {
    case undefined:
      return 'not started';
    case 'exited':
    case 'crashed':
      return `exit ${change.reason ?? ''}`;
    case 'failed':
      return change.reason === 'name_taken' ? 'name taken' : 'start failed';
    default:
      return change?.state ?? '';
  }
}

/**
 * @param {Budget} budget
 * @returns {HTMLElement[]}
 */
function budgetMeter({ used, intensity, period }) {
  if (used < 0) return [html('span', 'count', `?/${intensity} in ${period}`)];
  const pips = html('span', 'pips');
  const count = Math.min(MAX_PIPS, Math.max(used, intensity));
  // Beyond MAX_PIPS each stands for several restarts, and the last lights only when the budget is spent.
  const lit = intensity <= MAX_PIPS || used >= intensity ? used : Math.min(count - 1, Math.ceil((used * count) / intensity));
  for (let i = 0; i < count; i++) pips.append(html('i', i < lit ? 'used' : ''));
  return [html('span', 'count', `${used}/${intensity} in ${period}`), pips];
}

