"use strict";

// Everything from the report reaches the page as a text node, never as markup.

const ROW_HEIGHT = 70;
const SPARE_ROWS = 10;
const CONTEXT_LINES = 40;
const FILTERS = ["rule", "certainty", "allocation"];

const byId = id => document.getElementById(id);
const report = JSON.parse(byId("data").textContent);
const sources = new Map(report.sources.map(source => [source.file, source.lines]));
const remedies = new Map(report.rules.map(rule => [rule.id, rule.remedy]));
const searchTexts = new Map(report.findings.map(finding => [
    finding,
    [placeOf(finding), finding.function, finding.rule, finding.message, finding.condition ?? "", finding.id].join(" ").toLowerCase(),
]));
for (const finding of report.findings) {
    finding.allocation = finding.allocationFailure ? "only if an allocation fails" : "needs no failed allocation";
}
report.findings.sort((first, second) => second.rank - first.rank);
const state = { shown: [], finding: null, flow: 0, step: 0 };

function element(tag, className, ...children) {
    const node = document.createElement(tag);
    node.className = className;
    node.append(...children);
    return node;
}

/** Spells out control characters and direction overrides, which could hide or reorder code. */
function visible(text) {
    const spelt = letter => `<U+${letter.charCodeAt(0).toString(16).toUpperCase().padStart(4, "0")}>`;
    return text.replace(/[\0-\x08\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, spelt);
}

/** Messages quote source names in backticks. */
function prose(text) {
    return visible(text).split("`").map((part, index) => (index % 2 === 1 ? element("code", "", part) : part));
}

function placeOf(item) {
    return visible(item.line > 0 ? `${item.file}:${item.line}:${item.column}` : item.file);
}

function kindOf(finding) {
    const notes = [finding.rule, finding.allocationFailure && "failed allocation", finding.reproduced && "reproduced"];
    return [element("span", `badge ${finding.certainty}`, finding.certainty), notes.filter(Boolean).join(" · ")];
}

function clamp(index, length) {
    return Math.max(0, Math.min(length - 1, index));
}

function currentSteps() {
    const steps = state.finding.flows[state.flow]?.steps;
    return steps?.length ? steps : [{ ...state.finding, depth: 0 }];
}

// The list of findings

function addOptions(field) {
    const counts = new Map();
    for (const finding of report.findings) {
        counts.set(finding[field], (counts.get(finding[field]) ?? 0) + 1);
    }
    for (const value of [...counts.keys()].sort()) {
        byId(field).append(new Option(`${value} (${counts.get(value)})`, value));
    }
}

function applyFilters() {
    const words = byId("search").value.toLowerCase().split(/\s+/);
    const passes = finding => FILTERS.every(field => ["", finding[field]].includes(byId(field).value));
    state.shown = report.findings.filter(finding => passes(finding) && words.every(word => searchTexts.get(finding).includes(word)));
    byId("count").textContent = `${state.shown.length} of ${report.findings.length} shown`;
    byId("rows").style.height = `${state.shown.length * ROW_HEIGHT}px`;
    select(state.shown.includes(state.finding) ? state.finding : state.shown[0]);
}

/** Only the rows in sight exist, so the list costs the same at any length. */
function drawRows() {
    const list = byId("list");
    const first = Math.max(0, Math.floor(list.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const count = Math.ceil(list.clientHeight / ROW_HEIGHT) + 2 * SPARE_ROWS;
    byId("rows").replaceChildren(...state.shown.slice(first, first + count).map((finding, offset) => rowOf(finding, first + offset)));
}

function rowOf(finding, index) {
    const row = element("div", "row",
        element("div", "", ...kindOf(finding)),
        element("div", "", ...prose(finding.message)),
        element("div", "place", placeOf(finding)));
    Object.assign(row, { id: `row-${finding.id}`, role: "option", title: placeOf(finding), onclick: () => select(finding) });
    Object.assign(row, { ariaSelected: finding === state.finding, ariaPosInSet: index + 1, ariaSetSize: state.shown.length });
    Object.assign(row.style, { top: `${index * ROW_HEIGHT}px`, height: `${ROW_HEIGHT}px` });
    return row;
}

function select(finding) {
    state.finding = finding;
    byId("finding").hidden = !finding;
    byId("empty").hidden = Boolean(finding);
    byId("empty").textContent = report.findings.length > 0 ? "No finding matches the filters." : "No findings.";
    if (finding) {
        const list = byId("list");
        const top = state.shown.indexOf(finding) * ROW_HEIGHT;
        list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + ROW_HEIGHT - list.clientHeight));
        list.setAttribute("aria-activedescendant", `row-${finding.id}`);
        drawFinding();
        history.replaceState(null, "", `#${finding.id}`);
    }
    drawRows();
}

function moveFinding(distance) {
    select(state.shown[clamp(state.shown.indexOf(state.finding) + distance, state.shown.length)]);
}

// One finding

function drawFinding() {
    const finding = state.finding;
    byId("kind").replaceChildren(...kindOf(finding));
    byId("message").replaceChildren(...prose(finding.message));
    byId("where").replaceChildren(`${placeOf(finding)} in `, element("code", "", visible(finding.function)));
    byId("condition").hidden = !finding.condition;
    byId("condition").replaceChildren(...prose(`When ${finding.condition}`));
    byId("replay").hidden = !finding.replay;
    const verdict = finding.reproduced ? "Reproduced" : `Not reproduced: ${finding.replay?.replaceAll("-", " ")}`;
    byId("replay").textContent = visible([verdict, finding.replayDetail].filter(Boolean).join(": "));
    byId("remedy").textContent = remedies.get(finding.rule);
    byId("witness").hidden = !finding.witness;
    byId("witness").querySelector("pre").textContent = visible(finding.witness ?? "");
    byId("flows").replaceChildren(...(finding.flows.length > 1 ? finding.flows.map(flowButtonOf) : []));
    showFlow(0);
}

function flowButtonOf(flow, index) {
    const outermost = flow.steps.reduce((best, step) => (step.depth < best.depth ? step : best), flow.steps[0]);
    const button = element("button", "", ...prose(`${index === 0 ? "In" : "Called from"} \`${outermost?.function}\``));
    button.onclick = () => showFlow(index);
    return button;
}

function showFlow(flow) {
    state.flow = flow;
    [...byId("flows").children].forEach((button, index) => (button.ariaPressed = index === flow));
    byId("steps").replaceChildren(...currentSteps().map((step, index) => {
        const text = element("span", "", ...prose(step.message), element("span", "place", placeOf(step)));
        const button = element("button", "", element("span", "number", index + 1), text);
        button.style.paddingLeft = `${8 + 14 * Math.min(step.depth, 8)}px`;
        button.onclick = () => showStep(index);
        return element("li", "", button);
    }));
    showStep(0);
}

function showStep(wanted) {
    const steps = currentSteps();
    state.step = clamp(wanted, steps.length);
    const buttons = byId("steps").querySelectorAll("button");
    buttons.forEach((button, index) => (button.ariaCurrent = index === state.step));
    if (state.step > 0) {
        buttons[state.step].scrollIntoView({ block: "nearest" });
    } else {
        byId("explanation").scrollTop = 0;
    }
    byId("position").textContent = `Step ${state.step + 1} of ${steps.length}`;
    byId("previous-step").disabled = state.step === 0;
    byId("next-step").disabled = state.step === steps.length - 1;
    drawSource(steps, steps[state.step]);
}

// The source around a step

function drawSource(steps, current) {
    const lines = sources.get(current.file) ?? {};
    const code = byId("code");
    byId("file").textContent = visible(current.file);
    if (!(current.line in lines)) {
        code.replaceChildren(element("div", "gap", "The source of this step was not available."));
        return;
    }

    code.replaceChildren();
    for (let line = current.line - CONTEXT_LINES; line <= current.line + CONTEXT_LINES; line++) {
        if (line in lines) {
            const here = steps.filter(step => step.file === current.file && step.line === line);
            code.append(lineOf(line, lines[line], here, current), ...here.map(step => noteOf(step, steps.indexOf(step))));
        }
    }
    const scroller = byId("scroller");
    scroller.scrollTo(0, code.querySelector(".line.current").offsetTop - scroller.clientHeight / 3);
}

function lineOf(line, text, stepsHere, current) {
    const isCurrent = stepsHere.includes(current);
    const [start, end] = [current.column - 1, current.endColumn - 1];
    const parts = isCurrent
        ? [visible(text.slice(0, start)), element("mark", "", visible(text.slice(start, end))), visible(text.slice(end))]
        : [visible(text)];
    const node = element("div", `line ${isCurrent ? "current" : stepsHere.length > 0 ? "passed" : ""}`, element("code", "", ...parts));
    node.dataset.line = line;
    return node;
}

function noteOf(step, index) {
    const className = `note ${index === state.step ? "current" : ""}`;
    return element("div", className, element("span", "number", index + 1), element("span", "", ...prose(step.message)));
}

// Keys and start-up

const keyActions = new Map([
    ["j", () => moveFinding(+1)],
    ["k", () => moveFinding(-1)],
    ["n", () => showStep(state.step + 1)],
    ["p", () => showStep(state.step - 1)],
    ["f", () => showFlow((state.flow + 1) % Math.max(1, state.finding.flows.length))],
    ["w", () => byId("witness").toggleAttribute("open")],
    ["Home", () => moveFinding(-Infinity)],
    ["End", () => moveFinding(+Infinity)],
]);
const arrows = new Map([["ArrowDown", "j"], ["ArrowUp", "k"], ["ArrowRight", "n"], ["ArrowLeft", "p"]]);

function onKey(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) {
        return;
    }
    if (event.target.matches("input, select")) {
        if (event.key === "Escape" || (event.key === "Enter" && event.target.matches("input"))) {
            event.preventDefault();
            byId("list").focus();
        }
        return;
    }

    const scrollsSource = event.target === byId("scroller") && ["ArrowDown", "ArrowUp"].includes(event.key);
    const action = keyActions.get(arrows.get(event.key) ?? event.key);
    if (event.key === "/") {
        event.preventDefault();
        byId("search").select();
    } else if (action && state.finding && !scrollsSource) {
        event.preventDefault();
        action();
    }
}

function toggleTheme() {
    const root = document.documentElement;
    const isDark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
    root.dataset.theme = isDark ? "light" : "dark";
}

function drawProblems() {
    const errors = report.problems.filter(problem => problem.level === "error").length;
    const summary = byId("problems").querySelector("summary");
    byId("problems").hidden = report.problems.length === 0;
    summary.className = errors > 0 ? "certain" : "conditional";
    summary.textContent = `${errors > 0 ? "Some code was not analysed" : "Warnings"} (${errors || report.problems.length})`;
    byId("problems").querySelector("pre").textContent = report.problems
        .map(problem => `${problem.file ? `${placeOf(problem)}: ` : ""}${problem.level}: ${visible(problem.message)}`)
        .join("\n");
}

function followLink() {
    state.finding = report.findings.find(finding => `#${finding.id}` === location.hash);
    applyFilters();
}

byId("closing-line").textContent = report.closingLine;
byId("theme").onclick = toggleTheme;
byId("previous-step").onclick = () => showStep(state.step - 1);
byId("next-step").onclick = () => showStep(state.step + 1);
byId("filters").oninput = applyFilters;
byId("list").onscroll = drawRows;
addEventListener("resize", drawRows);
addEventListener("keydown", onKey);
addEventListener("hashchange", followLink);
FILTERS.forEach(addOptions);
drawProblems();
followLink();
