// The week board: for one week, each team's jobs by day. A job is [id, description, machine, teams, times, marks], where
// times are the starts and ends of its stretches, in hours. Users' text only ever goes into textContent.
function showBoard({ origin, monday, teams, jobs, missing }) {
  const DAY = 24, WEEK = 168, SLACK = 1e-3, MOST_WEEKS_A_JOB = 600, MOST_FOUND = 12, JOBS_A_PAGE = 11;
  const DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];
  const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
  const [picker, search, found, board] = ["week", "search", "found", "board"].map((id) => document.getElementById(id));

  function add(parent, tag, text = "", className = "") {
    return parent.appendChild(Object.assign(document.createElement(tag), { textContent: text, className }));
  }
  const dayOf = (time) => Math.max(0, Math.floor((time - monday + SLACK) / DAY));
  const weekOf = (time) => Math.floor(dayOf(time) / 7);
  const dateOf = (day) => new Date(origin + (monday + day * DAY) * 3600000);
  const dayName = (day) =>
    `${DAYS[day % 7]} ${origin === null ? `(day ${day + 1})` : `${dateOf(day).getUTCDate()} ${MONTHS[dateOf(day).getUTCMonth()]}`}`;
  const weekName = (week) => (origin === null ? `Week ${week + 1}` : `Week of ${dayName(7 * week)} ${dateOf(7 * week).getUTCFullYear()}`);
  const clock = (hours) => [Math.floor(Math.round(hours * 60) / 60), Math.round(hours * 60) % 60].map((n) => String(n).padStart(2, "0")).join(":");
  const matches = ([id, description, machine], query) => query !== "" && `${id}\n${description}\n${machine}`.toLowerCase().includes(query);
  const query = () => search.value.trim().toLowerCase();

  const weeks = new Map();
  for (const job of jobs) {
    const first = weekOf(job[4][0]), last = Math.max(first, weekOf(job[4].at(-1) - 2 * SLACK));
    for (let week = first; week <= Math.min(last, first + MOST_WEEKS_A_JOB); week++) {
      if (!weeks.has(week)) weeks.set(week, []);
      weeks.get(week).push(job);
    }
  }
  for (const week of [...weeks.keys()].sort((a, b) => a - b)) add(picker, "option", weekName(week)).value = week;

  // The parts of a job that fall on one day, in hours of that day.
  function partsOn(times, day) {
    const opens = monday + day * DAY, parts = [];
    for (let i = 0; i < times.length; i += 2) {
      const start = Math.max(times[i] - opens, 0), end = Math.min(times[i + 1] - opens, DAY);
      if (end - start > SLACK || dayOf(times[i]) === day) parts.push([start, Math.max(start, end)]);
    }
    return parts;
  }

  function addCard(cell, job, team, day, parts) {
    const [id, description, machine, crew, times, marks] = job, isLate = marks.includes("L");
    const card = add(cell, "div", "", `job${isLate ? " late" : ""}${matches(job, query()) ? " match" : ""}`);
    if (isLate) add(card, "em", "late");
    add(card, "small", parts.map((part) => part.map(clock).join("–")).join(", "));
    add(card, "strong", id);
    card.append(` ${description}`);
    const partners = crew.filter((other) => other !== team).map((other) => teams[other]);
    const remarks = [
      machine, partners.length && `with ${partners.join(" and ")}`, marks.includes("P") && "pinned",
      dayOf(times[0]) < day && "continued", dayOf(times.at(-1) - 2 * SLACK) > day && "goes on",
    ];
    add(card, "small", remarks.filter(Boolean).join(" · "));
  }

  function draw() {
    const week = Number(picker.value), cells = teams.map(() => DAYS.map(() => []));
    for (const job of weeks.get(week))
      DAYS.forEach((_, d) => {
        const parts = partsOn(job[4], 7 * week + d);
        if (parts.length) for (const team of job[3]) cells[team][d].push([job, parts]);
      });
    const shown = DAYS.map((_, d) => d).filter((d) => d < 5 || cells.some((days) => days[d].length));
    const page = document.createDocumentFragment();
    cells.forEach((days, team) => {
      const hours = days.flat().flatMap(([, parts]) => parts).reduce((sum, [start, end]) => sum + end - start, 0);
      const fullest = Math.max(...days.map((own) => own.length)), section = add(page, "section", "", fullest ? "team" : "team idle");
      section.style.setProperty("--zoom", Math.min(1, Math.sqrt(JOBS_A_PAGE / 1.5 / fullest), JOBS_A_PAGE / fullest));
      add(add(section, "h3", teams[team]), "span", fullest ? `${weekName(week)} · ${+hours.toFixed(1)} h` : "nothing planned");
      const row = add(section, "div", "", "days");
      for (const d of fullest ? shown : []) {
        const cell = add(row, "div", "", days[d].length ? "day" : "day empty");
        add(cell, "h4", dayName(7 * week + d));
        for (const [job, parts] of days[d]) addCard(cell, job, team, 7 * week + d, parts);
      }
    });
    board.replaceChildren(page);
  }

  function goTo(job) {
    picker.value = weekOf(job[4][0]);
    draw();
    const card = [...board.querySelectorAll(".match")].find((card) => card.querySelector("strong").textContent === job[0]);
    const [x, y] = [scrollX, scrollY];
    card.scrollIntoView({ block: "center" });
    scrollTo(x, y); // only the board should move
  }

  function find() {
    const text = query(), isExact = (job) => job[0].toLowerCase() === text;
    const hits = [...jobs, ...missing].filter((job) => matches(job, text)).sort((a, b) => isExact(b) - isExact(a));
    found.replaceChildren();
    for (const job of hits.slice(0, MOST_FOUND)) {
      const where = job[4] ? `${dayName(dayOf(job[4][0]))}, ${job[3].map((team) => teams[team]).join(" and ")}` : job[3];
      add(found, "button", `${job[0]} ${job[1]}: ${where}`).onclick = () => job[4] && goTo(job);
    }
    if (text && (!hits.length || hits.length > MOST_FOUND)) add(found, "p", hits.length ? `and ${hits.length - MOST_FOUND} more` : "No job matches.");
    const planned = hits.filter((job) => job[4]);
    const here = planned.find((job) => isExact(job) || weekOf(job[4][0]) === Number(picker.value));
    if (planned.length) goTo(here ?? planned[0]);
    else draw();
  }

  function step(by) {
    picker.selectedIndex = Math.min(Math.max(picker.selectedIndex + by, 0), picker.length - 1);
    draw();
  }
  picker.onchange = draw;
  search.oninput = find;
  document.getElementById("earlier").onclick = () => step(-1);
  document.getElementById("later").onclick = () => step(1);
  document.getElementById("print").onclick = () => print();
  draw();
}

// The same jobs as the kinds of bars of a Gantt chart, which reads tags in its text.
function barsOf({ teams, jobs }, colours) {
  const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const kinds = new Map(Object.keys(colours).map((name) => [name, []]));
  for (const [id, description, machine, crew, times, marks] of jobs) {
    const kind = [["pinned", marks.includes("P")], ["late", marks.includes("L")], ["with partners", crew.length > 1], ["job", true]].find(([, is]) => is)[0];
    for (const lane of crew) {
      const partners = crew.filter((other) => other !== lane).map((other) => teams[other]).join(" and ");
      const about = plain([description, machine && `on ${machine}`, partners && `with ${partners}`].filter(Boolean).join(", "));
      for (let i = 1; i < times.length; i++) kinds.get(i % 2 ? kind : "paused").push([lane, times[i - 1], times[i], plain(id), about]);
    }
  }
  return ["paused", "job", "with partners", "late", "pinned"]
    .map((name) => ({ name, colour: colours[name], isQuiet: name === "paused", bars: kinds.get(name).sort((a, b) => a[0] - b[0] || a[1] - b[1]) }))
    .filter((kind) => kind.bars.length);
}
