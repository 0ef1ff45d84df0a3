/*
 * This runs the commands of controller.c in each document, and tells it what happens.
 * This and the scripts before it share a world that the page cannot see into.
 */
"use strict";

var commands = (() => {
  const XHTML = "http://www.w3.org/1999/xhtml";
  const FRAME_WAIT_MS = 2000;
  const SHEET_WAIT_MS = 3000;
  const MAX_EARLY_MESSAGES = 1000;

  const labels = new Map(); /* by the area's id */
  const early = []; /* what the page said before it was started */
  let state = "sleeping";
  let isLoaded = false;
  let pageListens = false;
  let volume = 1;
  let held = null; /* the animations and media that wait, while the page's time stands still */
  let sheet = null;
  let sheetLoaded;
  let lastView;
  let viewIsDue = false;

  function post(...words) {
    webkit.messageHandlers.player.postMessage(
      words.map(word => encodeURIComponent(word.toWellFormed())).join(" "));
  }

  /* The two worlds' scripts run in no set order, so what api.js does not take is told again. */
  function tell(...words) {
    const event = new CustomEvent("roda-told", {detail: JSON.stringify(words), cancelable: true});
    if (window.dispatchEvent(event))
      window.addEventListener("roda-ready", () => tell(...words), {once: true});
  }

  const atMost = (milliseconds, promise) =>
    Promise.race([promise, new Promise(resolve => setTimeout(resolve, milliseconds))]);

  /* Areas */

  const elementOf = label => document.getElementById(label) ?? document.getElementsByName(label)[0];

  function reportView() {
    viewIsDue = false;
    if (state !== "occurring" || !isLoaded)
      return;
    const view = [...labels.values()].filter(label =>
      elementOf(label) && focusing.isInView(elementOf(label)));
    if (JSON.stringify(view) !== lastView)
      post("view", ...view);
    lastView = JSON.stringify(view);
  }

  function reportViewSoon() {
    if (labels.size && !viewIsDue)
      requestAnimationFrame(reportView);
    viewIsDue = labels.size > 0;
  }

  for (const type of ["scroll", "resize", "load", "transitionend", "animationend"])
    window.addEventListener(type, reportViewSoon, true);
  new MutationObserver(reportViewSoon).observe(document,
                                               {subtree: true, childList: true, attributes: true});

  window.addEventListener("click", event => {
    const path = event.composedPath();
    /* After the page's own handlers, so that links see the properties that those set. */
    for (const label of new Set(labels.values())) {
      if (path.includes(elementOf(label)))
        setTimeout(post, 0, "selection", label);
    }
  }, true);

  /* Time */

  function holdTime(holds) {
    if (holds === Boolean(held))
      return;
    window.dispatchEvent(new CustomEvent("roda-hold", {detail: holds}));
    held?.forEach(each => each.play());
    held = !holds ? null : [
      ...document.getAnimations().filter(animation => animation.playState === "running"),
      ...[...document.querySelectorAll("audio, video")].filter(media => !media.paused),
    ];
    held?.forEach(each => each.pause());
  }

  window.addEventListener("play", ({target}) => {
    if (volume < 1)
      target.volume = volume;
    if (held) {
      held.push(target);
      target.pause();
    }
  }, true);

  /* Gives the page a frame in which to answer what has just happened. */
  async function settle() {
    await atMost(SHEET_WAIT_MS, sheetLoaded);
    await atMost(FRAME_WAIT_MS, new Promise(requestAnimationFrame));
    await new Promise(resolve => setTimeout(resolve));
    reportView();
  }

  /* Only a page that listens can have anything new to paint. */
  function inform(...words) {
    tell(...words);
    return pageListens && settle();
  }

  /* The sheet goes after the page's own, to win ties. */
  function attachSheet() {
    if (!sheet || sheet.isConnected || document.readyState === "loading")
      return;
    sheetLoaded = new Promise(resolve => { sheet.onload = sheet.onerror = resolve; });
    document.documentElement?.append(sheet);
  }

  document.addEventListener("DOMContentLoaded", attachSheet);

  window.addEventListener("roda-said", event => {
    const words = JSON.parse(event.detail);
    if (words[0] === "listening")
      pageListens = true;
    else if (state !== "sleeping" || words[0] === "log")
      post(...words);
    else if (early.length < MAX_EARLY_MESSAGES)
      early.push(words);
  });

  return {
    settle,

    async loaded() {
      isLoaded = true;
      /* Its countdown cannot be held, so such a page is loaded again when it starts. */
      if (state === "sleeping" && document.querySelector("meta[http-equiv=refresh i]"))
        post("spent");
      await settle();
      holdTime(state !== "occurring");
    },

    state(_, name) {
      state = name;
      lastView = undefined;
      tell("state", name);
      if (isLoaded)
        holdTime(state !== "occurring");
      if (state === "occurring")
        early.splice(0).forEach(words => post(...words));
    },

    act(action, label) {
      const element = action === "start" && label && elementOf(label);
      if (element)
        focusing.present(element);
      const painted = inform("act", action, label);
      lastView = undefined;
      reportView();
      return painted || (element && settle());
    },

    property(name, value) {
      if (name === "scroll")
        focusing.setScrolling(value);
      if (name === "soundLevel") {
        volume = Math.min(Math.max(Number(value) || 0, 0), 1);
        document.querySelectorAll("audio, video").forEach(media => { media.volume = volume; });
      }
      return inform("property", name, value);
    },

    setting: (name, value) => inform("setting", name, value),

    sheet(_, href) {
      sheet?.remove();
      sheet = href && Object.assign(document.createElementNS(XHTML, "link"),
                                    {rel: "stylesheet", href});
      attachSheet();
      return settle();
    },

    area(id, label) {
      if (label === null)
        labels.delete(id);
      else
        labels.set(id, label);
      lastView = undefined;
      reportView();
    },

    press(key) {
      keys.press(key);
      return settle();
    },

    release(key) {
      keys.release(key);
      return settle();
    },
  };
})();
