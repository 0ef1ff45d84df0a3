<?xml version="1.0" encoding="UTF-8"?>
<node>
  <!--
    The formatter as an active device of another receiver, its parent. It is at
    /tv/roda/Formatter1. The client carries commands and reports between this interface and the
    parent's tv.roda.Devices1, which describes them, and fetches the files.
  -->
  <interface name="tv.roda.Device1">
    <annotation name="tv.roda.Version" value="1"/>

    <!--
      Starts a document, in which the parent's objects will be presented. `document` is the path of
      an NCL file with an empty body; its folder is the device's folder. Replies once commands can
      be taken, with what Devices1.Join needs. Keys and clicks go to the parent from then on. The
      document ends when the caller leaves the bus. There is one at a time (WrongState).
    -->
    <method name="Follow">
      <arg name="document" type="ay" direction="in"/>
      <arg name="class" type="u" direction="in"/>
      <arg name="width" type="u" direction="out"/>
      <arg name="height" type="u" direction="out"/>
      <arg name="players" type="s" direction="out"/>
    </method>

    <!--
      Carries out commands, all in one frame. The files of an object must be in the folder before
      its "open" is given. `ahead` is the parent's clock minus this machine's.
    -->
    <method name="Obey">
      <arg name="orders" type="a(suv)" direction="in"/>
      <arg name="ahead" type="x" direction="in"/>
    </method>

    <!-- For the methods of Devices1 with the same names. -->
    <signal name="Report">
      <arg name="object" type="u"/>
      <arg name="run" type="u"/>
      <arg name="words" type="as"/>
    </signal>
    <signal name="Key">
      <arg name="key" type="s"/>
      <arg name="pressed" type="b"/>
    </signal>
    <signal name="Pointer">
      <arg name="action" type="s"/>
      <arg name="x" type="d"/>
      <arg name="y" type="d"/>
    </signal>

    <property name="Version" type="u" access="read">
      <annotation name="org.freedesktop.DBus.Property.EmitsChangedSignal" value="const"/>
    </property>
  </interface>
</node>
