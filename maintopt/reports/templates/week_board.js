// The week board of an annual plan: for one week, each team's jobs by day. It also supplies the Gantt chart's jobs.
// Times are hours since the plan's origin. Days and weeks are numbered from 0, and begin at the hour `plan.monday`.
// A user's text only ever goes into textContent, so it is never read as HTML.

const HOURS_PER_DAY = 24;
const ROUNDING = 1e-3; // Times are rounded, so a job that passes midnight by less does not reach the other day.
const MOST_WEEKS_PER_JOB = 600;
const MOST_SEARCH_RESULTS = 12;
const JOBS_PER_PRINTED_DAY = 11; // A team with a fuller day is printed smaller, so that its week fits one page.
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

// Gives names to the items of the lists that annual_plan/week_board.py writes.
function readPlan({ origin, monday, teams, jobs, missing }) {
  return { origin, monday, teams, jobs: jobs.map(readPlannedJob), unplanned: missing.map(readUnplannedJob) };
}

function readPlannedJob([id, description, machine, crew, times, marks]) {
  const stretches = [];
  for (let i = 0; i < times.length; i += 2) stretches.push({ start: times[i], end: times[i + 1] });
  return {
    id,
    description,
    machine,
    crew, // positions in plan.teams
    stretches, // the periods in which it is worked on
    start: times[0],
    end: times.at(-1),
    isPlanned: true,
    isLate: marks.includes("L"),
    isPinned: marks.includes("P"),
  };
}

function readUnplannedJob([id, description, machine, state]) {
  return { id, description, machine, state, isPlanned: false };
}

function teamNames(plan, crew) {
  return crew.map((team) => plan.teams[team]).join(" and ");
}

// "with B and C" for team A of a crew, and nothing for a team that works alone.
function partnersRemark(plan, job, team) {
  const partners = job.crew.filter((other) => other !== team);
  return partners.length > 0 ? `with ${teamNames(plan, partners)}` : "";
}

function addElement(parent, tag, text = "", className = "") {
  const element = document.createElement(tag);
  element.textContent = text;
  element.className = className;
  return parent.appendChild(element);
}

function clockTime(hours) {
  const minutes = Math.round(hours * 60);
  const twoDigits = (number) => String(number).padStart(2, "0");
  return `${twoDigits(Math.floor(minutes / 60))}:${twoDigits(minutes % 60)}`;
}

// The numbers and the names of a plan's days and weeks. A plan with no dates has null for its origin.
class PlanCalendar {
  constructor({ origin, monday }) {
    this.origin = origin;
    this.monday = monday;
  }

  startOfDay(day) {
    return this.monday + day * HOURS_PER_DAY;
  }

  dayOf(time) {
    return Math.max(0, Math.floor((time - this.monday + ROUNDING) / HOURS_PER_DAY));
  }

  firstDay(job) {
    return this.dayOf(job.start);
  }

  // A job that ends at midnight ends on the day before.
  lastDay(job) {
    return this.dayOf(job.end - 2 * ROUNDING);
  }

  firstWeek(job) {
    return Math.floor(this.firstDay(job) / 7);
  }

  lastWeek(job) {
    return Math.max(this.firstWeek(job), Math.floor(this.lastDay(job) / 7));
  }

  dateOf(day) {
    return new Date(this.origin + this.startOfDay(day) * 3600000);
  }

  dayName(day) {
    const weekday = WEEKDAYS[day % 7];
    if (this.origin === null) return `${weekday} (day ${day + 1})`;
    const date = this.dateOf(day);
    return `${weekday} ${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
  }

  weekName(week) {
    if (this.origin === null) return `Week ${week + 1}`;
    return `Week of ${this.dayName(7 * week)} ${this.dateOf(7 * week).getUTCFullYear()}`;
  }

  // The parts of a job's stretches that fall on one day, in hours of that day.
  partsOn(job, day) {
    const midnight = this.startOfDay(day);
    const parts = [];
    for (const stretch of job.stretches) {
      const start = Math.max(stretch.start - midnight, 0);
      const end = Math.min(stretch.end - midnight, HOURS_PER_DAY);
      const beginsToday = this.dayOf(stretch.start) === day; // Even a job that takes no time is shown.
      if (beginsToday || end - start > ROUNDING) parts.push({ start, end: Math.max(start, end) });
    }
    return parts;
  }
}

// The board and its controls. A "card" is one job on one day: the job, and its parts on that day.
class WeekBoard {
  constructor(plan) {
    this.plan = plan;
    this.calendar = new PlanCalendar(plan);
    this.jobsByWeek = this.groupJobsByWeek();
    this.weekPicker = document.getElementById("week");
    this.searchField = document.getElementById("search");
    this.searchResults = document.getElementById("found");
    this.board = document.getElementById("board");

    const weeksWithJobs = [...this.jobsByWeek.keys()].sort((a, b) => a - b);
    for (const week of weeksWithJobs) {
      const option = addElement(this.weekPicker, "option", this.calendar.weekName(week));
      option.value = week;
    }
    this.weekPicker.onchange = () => this.draw();
    this.searchField.oninput = () => this.search();
    document.getElementById("earlier").onclick = () => this.turnWeeks(-1);
    document.getElementById("later").onclick = () => this.turnWeeks(1);
    document.getElementById("print").onclick = () => window.print();
  }

  get week() {
    return Number(this.weekPicker.value);
  }

  get query() {
    return this.searchField.value.trim().toLowerCase();
  }

  groupJobsByWeek() {
    const jobsByWeek = new Map();
    for (const job of this.plan.jobs) {
      const first = this.calendar.firstWeek(job);
      const last = Math.min(this.calendar.lastWeek(job), first + MOST_WEEKS_PER_JOB);
      for (let week = first; week <= last; week++) {
        if (!jobsByWeek.has(week)) jobsByWeek.set(week, []);
        jobsByWeek.get(week).push(job);
      }
    }
    return jobsByWeek;
  }

  turnWeeks(count) {
    const picker = this.weekPicker;
    picker.selectedIndex = Math.min(Math.max(picker.selectedIndex + count, 0), picker.length - 1);
    this.draw();
  }

  draw() {
    const cards = this.cardsByTeamAndWeekday();
    const isShown = (weekday) => weekday < 5 || cards.some((ofTeam) => ofTeam[weekday].length > 0);
    const weekdays = [...WEEKDAYS.keys()].filter(isShown);
    const page = document.createDocumentFragment();
    cards.forEach((cardsByWeekday, team) => this.addTeam(page, team, cardsByWeekday, weekdays));
    this.board.replaceChildren(page);
  }

  cardsByTeamAndWeekday() {
    const week = this.week;
    const cards = this.plan.teams.map(() => WEEKDAYS.map(() => []));
    for (const job of this.jobsByWeek.get(week)) {
      for (const weekday of WEEKDAYS.keys()) {
        const parts = this.calendar.partsOn(job, 7 * week + weekday);
        if (parts.length === 0) continue;
        for (const team of job.crew) cards[team][weekday].push({ job, parts });
      }
    }
    return cards;
  }

  addTeam(page, team, cardsByWeekday, weekdays) {
    const mostCards = Math.max(...cardsByWeekday.map((cards) => cards.length));
    const isIdle = mostCards === 0;
    const section = addElement(page, "section", "", isIdle ? "team idle" : "team");
    const printedShare = JOBS_PER_PRINTED_DAY / mostCards;
    section.style.setProperty("--zoom", Math.min(1, Math.sqrt(printedShare / 1.5), printedShare));

    const parts = cardsByWeekday.flat().flatMap((card) => card.parts);
    const hours = parts.reduce((sum, part) => sum + part.end - part.start, 0);
    const summary = `${this.calendar.weekName(this.week)} · ${Number(hours.toFixed(1))} h`;
    const heading = addElement(section, "h3", this.plan.teams[team]);
    addElement(heading, "span", isIdle ? "nothing planned" : summary);

    const row = addElement(section, "div", "", "days");
    if (isIdle) return;
    for (const weekday of weekdays) {
      const day = 7 * this.week + weekday;
      const cards = cardsByWeekday[weekday];
      const cell = addElement(row, "div", "", cards.length > 0 ? "day" : "day empty");
      addElement(cell, "h4", this.calendar.dayName(day));
      for (const card of cards) this.addCard(cell, card, team, day);
    }
  }

  addCard(cell, { job, parts }, team, day) {
    const element = addElement(cell, "div", "", "job");
    if (job.isLate) {
      element.classList.add("late");
      addElement(element, "em", "late");
    }
    if (matches(job, this.query)) element.classList.add("match");
    const times = parts.map((part) => `${clockTime(part.start)}–${clockTime(part.end)}`);
    addElement(element, "small", times.join(", "));
    addElement(element, "strong", job.id);
    element.append(` ${job.description}`);

    const remarks = [job.machine, partnersRemark(this.plan, job, team)];
    if (job.isPinned) remarks.push("pinned");
    if (this.calendar.firstDay(job) < day) remarks.push("continued");
    if (this.calendar.lastDay(job) > day) remarks.push("goes on");
    addElement(element, "small", remarks.filter(Boolean).join(" · "));
  }

  // Lists the jobs that match, and goes to the best: one with just that id, or one in this week, or else the first.
  search() {
    const query = this.query;
    const isExact = (job) => job.id.toLowerCase() === query;
    const matching = [...this.plan.jobs, ...this.plan.unplanned].filter((job) => matches(job, query));
    const results = [...matching.filter(isExact), ...matching.filter((job) => !isExact(job))];
    this.listResults(results);

    const planned = results.filter((job) => job.isPlanned);
    const best = planned.find((job) => isExact(job) || this.calendar.firstWeek(job) === this.week) ?? planned[0];
    if (best) this.goTo(best);
    else this.draw();
  }

  listResults(results) {
    this.searchResults.replaceChildren();
    for (const job of results.slice(0, MOST_SEARCH_RESULTS)) {
      const button = addElement(this.searchResults, "button", `${job.id} ${job.description}: ${this.placeOf(job)}`);
      if (job.isPlanned) button.onclick = () => this.goTo(job);
    }
    if (results.length > MOST_SEARCH_RESULTS) {
      addElement(this.searchResults, "p", `and ${results.length - MOST_SEARCH_RESULTS} more`);
    } else if (results.length === 0 && this.query !== "") {
      addElement(this.searchResults, "p", "No job matches.");
    }
  }

  placeOf(job) {
    if (!job.isPlanned) return job.state;
    return `${this.calendar.dayName(this.calendar.firstDay(job))}, ${teamNames(this.plan, job.crew)}`;
  }

  goTo(job) {
    this.weekPicker.value = this.calendar.firstWeek(job);
    this.draw();
    const matchingCards = [...this.board.querySelectorAll(".match")];
    const card = matchingCards.find((card) => card.querySelector("strong").textContent === job.id);
    // Only the board should scroll, so the page is put back where it was.
    const { scrollX, scrollY } = window;
    card.scrollIntoView({ block: "center" });
    window.scrollTo(scrollX, scrollY);
  }
}

function matches(job, query) {
  return query !== "" && `${job.id}\n${job.description}\n${job.machine}`.toLowerCase().includes(query);
}

// The plan's jobs as the kinds of bars that gantt.js draws. A team's position is its lane.
function ganttKinds(plan, colours) {
  const barsByKind = new Map(["paused", "job", "with partners", "late", "pinned"].map((kind) => [kind, []]));
  for (const job of plan.jobs) {
    const name = escapeTags(job.id);
    for (const lane of job.crew) {
      const remarks = [job.description, job.machine ? `on ${job.machine}` : "", partnersRemark(plan, job, lane)];
      const about = escapeTags(remarks.filter(Boolean).join(", "));
      job.stretches.forEach(({ start, end }, i) => {
        if (i > 0) barsByKind.get("paused").push({ lane, start: job.stretches[i - 1].end, end: start, name, about });
        barsByKind.get(kindOfBar(job)).push({ lane, start, end, name, about });
      });
    }
  }

  const kinds = [];
  for (const [name, bars] of barsByKind) {
    if (bars.length === 0) continue;
    bars.sort((a, b) => a.lane - b.lane || a.start - b.start);
    kinds.push({ name, colour: colours[name], isUnlabelled: name === "paused", bars });
  }
  return kinds;
}

function kindOfBar(job) {
  if (job.isPinned) return "pinned";
  if (job.isLate) return "late";
  return job.crew.length > 1 ? "with partners" : "job";
}

// Plotly reads HTML tags in its text.
function escapeTags(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
}
