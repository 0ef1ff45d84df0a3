<?xml version="1.0" encoding="UTF-8"?>
<gresources>
  <gresource prefix="/tv/roda/samples">
    <file compressed="true">film.mp4</file>
    <file compressed="true">film.mpg</file>
    <file compressed="true">film.webm</file>
    <file compressed="true">page.html</file>
    <file compressed="true">red.bmp</file>
    <file compressed="true">red.gif</file>
    <file compressed="true">red.jpg</file>
    <file compressed="true">red.png</file>
    <file compressed="true">red.svg</file>
    <file compressed="true">script.lua</file>
    <file compressed="true">silence.m4a</file>
    <file compressed="true">silence.mp3</file>
    <file compressed="true">silence.ogg</file>
    <file compressed="true">silence.wav</file>
    <file compressed="true">words.srt</file>
    <file compressed="true">words.txt</file>
  </gresource>
</gresources>
