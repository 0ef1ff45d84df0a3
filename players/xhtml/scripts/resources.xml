<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/tv/roda/xhtml">
    <file>commands.js</file>
    <file>api.js</file>
    <file>chooser.js</file>
    <file>controls.js</file>
    <file>defaults.css</file>
    <file>focus.js</file>
    <file>keys.js</file>
    <file>media.js</file>
    <file>timers.js</file>
  </gresource>
</gresources>
