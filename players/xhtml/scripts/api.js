/*
 * In the page's world: `ncl`, which docs/xhtml.md describes, and the console. Only DOM events
 * pass between this world and that of commands.js.
 */
(() => {
  "use strict";
  const {parse, stringify} = JSON;
  const properties = new Map();
  const settings = new Map();
  let state = "sleeping";

  function say(...words) {
    window.dispatchEvent(new CustomEvent("roda-said", {detail: stringify(words.map(String))}));
  }

  class Ncl extends EventTarget {
    get state() { return state; }

    addEventListener(...values) {
      say("listening");
      super.addEventListener(...values);
    }

    getProperty(name) { return properties.get(name) ?? null; }
    getSetting(name) { return settings.get(name) ?? null; }

    setProperty(name, value) {
      properties.set(String(name), String(value));
      say("property", name, value);
    }

    setSetting(name, value) { say("setting", name, value); }
    select(label = "") { say("selection", label); }
  }

  for (const action of ["start", "stop", "abort", "pause", "resume"])
    Ncl.prototype[action] = (label = "") => say("action", action, label);

  const ncl = window.ncl = new Ncl();
  const announce = (type, fields) => ncl.dispatchEvent(Object.assign(new Event(type), fields));
  const recorder = (type, values) => (name, value) => {
    values.set(name, value);
    announce(type, {name, value});
  };
  const news = {
    state: name => { state = name; },
    act: (action, label) => announce(action, {label}),
    property: recorder("property", properties),
    setting: recorder("setting", settings),
  };
  window.addEventListener("roda-told", event => {
    const [kind, ...values] = parse(event.detail);
    event.preventDefault();
    news[kind](...values);
  });
  window.dispatchEvent(new Event("roda-ready"));

  window.close = () => ncl.stop();

  function describe(value) {
    try {
      return value?.constructor === Object || Array.isArray(value) ? stringify(value) : `${value}`;
    } catch {
      return typeof value;
    }
  }

  const levels = {log: "note", info: "note", warn: "warning", error: "warning"};
  for (const [method, level] of Object.entries(levels))
    console[method] = (...values) => say("log", level, values.map(describe).join(" "));
  window.addEventListener("error", event =>
    say("log", "warning", `${event.filename}:${event.lineno}: ${event.message}`));
  window.addEventListener("unhandledrejection", event =>
    say("log", "warning", `a promise was rejected: ${describe(event.reason)}`));
})();
