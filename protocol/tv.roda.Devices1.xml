<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!--
    The formatter, as a second-screen server sees it (ITU-T H.761 7.2.3). It is at
    /tv/roda/Formatter1. The server owns the network and decides who may join; the formatter
    decides what a device may know and do.

    Class 1 is passive: its devices get a picture and sound. Classes from 2 up are active: their
    devices get commands, and play the objects themselves. Class 0 is the main screen, whose devices
    only watch and point, and are counted nowhere.

    Times are microseconds. A "moment" is a reading of this machine's CLOCK_MONOTONIC. Errors are
    those of tv.roda.Formatter1. Members, commands and reports are only ever added; each says in
    which version it arrived, where that is not 1.
  -->
  <interface name="tv.roda.Devices1">
    <annotation name="tv.roda.Version" value="1"/>

    <!--
      Makes the caller the server, which every other method needs (NotAllowed). There is one at a
      time (WrongState). When it leaves the bus, so do its devices.
    -->
    <method name="Attend"/>

    <!--
      A device has come. The server numbers it, from 1. The size is that of its screen; a class has
      the size of the device that has been in it longest. `players` is the comma-separated names of
      an active device's players.
    -->
    <method name="Join">
      <arg name="device" type="u" direction="in"/>
      <arg name="class" type="u" direction="in"/>
      <arg name="width" type="u" direction="in"/>
      <arg name="height" type="u" direction="in"/>
      <arg name="players" type="s" direction="in"/>
    </method>

    <!-- What is being presented goes on, even if this was the last of its class. -->
    <method name="Leave">
      <arg name="device" type="u" direction="in"/>
    </method>

    <!-- A key, named as in H.761 7.2.8. -->
    <method name="Key">
      <arg name="device" type="u" direction="in"/>
      <arg name="key" type="s" direction="in"/>
      <arg name="pressed" type="b" direction="in"/>
    </method>

    <!--
      "press", "release" or "move", at fractions of the width and height of the class's screen.
      Only that class's objects are hit.
    -->
    <method name="Pointer">
      <arg name="device" type="u" direction="in"/>
      <arg name="action" type="s" direction="in"/>
      <arg name="x" type="d" direction="in"/>
      <arg name="y" type="d" direction="in"/>
    </method>

    <!--
      What has become of an object on an active device. An object of another class is NotFound.
      `run` is that of the last "start" that the device had; a report on an earlier run is ignored.
      The first word is one of these, and numbers are decimal:

        prepared DURATION FRAME-RATE SAMPLE-RATE   0 for what it does not have
        failed CAUSE                 the object aborts once it has failed on every device
        ended                        the natural end of content whose length was not known
        presentation ANCHOR TRANSITION   as Player1.Transition; "" is the whole object
        selection ANCHOR
        attribution NAME VALUE
    -->
    <method name="Report">
      <arg name="device" type="u" direction="in"/>
      <arg name="object" type="u" direction="in"/>
      <arg name="run" type="u" direction="in"/>
      <arg name="words" type="as" direction="in"/>
    </method>

    <!-- One of the `files` of an "open" command, counted from 0, if the object is of that device's class. -->
    <method name="OpenFile">
      <arg name="device" type="u" direction="in"/>
      <arg name="object" type="u" direction="in"/>
      <arg name="index" type="u" direction="in"/>
      <arg name="file" type="h" direction="out"/>
    </method>

    <!-- Display1.Capture, of class 0 or 1. It fails if the compositor restarts: ask again. -->
    <method name="Capture">
      <arg name="class" type="u" direction="in"/>
      <arg name="whole" type="b" direction="in"/>
      <arg name="pixels" type="h" direction="out"/>
      <arg name="width" type="u" direction="out"/>
      <arg name="height" type="u" direction="out"/>
      <arg name="top" type="u" direction="out"/>
      <arg name="bottom" type="u" direction="out"/>
    </method>

    <!--
      Shows a square code in the top right corner of the main screen, in front of everything:
      `side` rows of `side` bytes, dark where odd. A side of 0 takes it away.
    -->
    <method name="ShowCode">
      <arg name="side" type="u" direction="in"/>
      <arg name="modules" type="ay" direction="in"/>
    </method>

    <!--
      Commands for an active device to give to Device1.Obey: each a name, an object's number, and
      arguments. The first batch, which may be empty, has all that is under way or that the joining
      started. A "place" is a URI reference: relative ones are below the device's folder. Unknown
      commands are skipped.

        open (a{sv})   prepare an object:
            id (s), type (s), player (s)   as the document has them
            document, source (s)   the places of its document and, if it has any, its content
            nested (b)             the content is an NCL document
            declared (as)          the names of its <property> elements
            properties (a{sv})     as Player1.Prepare; `style` is a place
            offset (x)             where it is expected to start
            files (a(sts))         all that it may read: place, size, and a stamp that changes with it
        area (s)            add an <area>, given as XML
        remove-area (s)     by its id
        properties (a{sv})  as Player1.SetProperties
        settings (a{ss})    as Player1.SetSettings
        place (...)         where and how it is shown; daemon/devices/commands.c has the fields
        start (uxx)         a new run of the whole object: the run, and its position at a moment
        hold (bxx)          pause or resume it, with its position at a moment
        end (b)             stop it, or with true abort it
        anchor (uss)        the run, an area's id, and "start", "stop", "abort", "pause" or "resume"
        press (s)           for object 0: the device's own key, for selections in nested documents
        key (sb)            a key for the object, which has the keys
        close (b)           forget the object; the argument is unused
    -->
    <signal name="Orders">
      <arg name="device" type="u"/>
      <arg name="orders" type="a(suv)"/>
    </signal>

    <!-- The sound of one more object of class 1: the far end of Player1.Prepare's `sound`. -->
    <signal name="Sound">
      <arg name="socket" type="h"/>
    </signal>

    <property name="Version" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
  </interface>
</node>
