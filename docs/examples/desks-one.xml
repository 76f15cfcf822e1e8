<?xml version="1.0" encoding="UTF-8"?>
<!-- Three customers and one desk, in the format of PIPE. -->
<pnml>
  <net id="Net-One" type="P/T net">
    <token id="Default" enabled="true" red="0" green="0" blue="0"/>
    <place id="away">
      <graphics><position x="60" y="150"/></graphics>
      <name><value>away</value></name>
      <initialMarking><value>Default,3</value></initialMarking>
      <capacity><value>0</value></capacity>
    </place>
    <place id="queue">
      <graphics><position x="240" y="150"/></graphics>
      <name><value>queue</value></name>
      <initialMarking><value>Default,0</value></initialMarking>
      <capacity><value>0</value></capacity>
    </place>
    <place id="free1">
      <graphics><position x="420" y="30"/></graphics>
      <name><value>free1</value></name>
      <initialMarking><value>Default,1</value></initialMarking>
      <capacity><value>0</value></capacity>
    </place>
    <place id="busy1">
      <graphics><position x="420" y="120"/></graphics>
      <name><value>busy1</value></name>
      <initialMarking><value>Default,0</value></initialMarking>
      <capacity><value>1</value></capacity>
    </place>
    <transition id="arrive">
      <graphics><position x="150" y="150"/></graphics>
      <name><value>arrive</value></name>
      <timed><value>false</value></timed>
      <priority><value>1</value></priority>
    </transition>
    <transition id="serve1">
      <graphics><position x="330" y="90"/></graphics>
      <name><value>serve1</value></name>
      <timed><value>false</value></timed>
      <priority><value>1</value></priority>
    </transition>
    <transition id="done1">
      <graphics><position x="510" y="90"/></graphics>
      <name><value>done1</value></name>
      <timed><value>false</value></timed>
      <priority><value>1</value></priority>
    </transition>
    <arc id="away to arrive" source="away" target="arrive">
      <inscription><value>Default,1</value></inscription>
      <type value="normal"/>
    </arc>
    <arc id="arrive to queue" source="arrive" target="queue">
      <inscription><value>Default,1</value></inscription>
      <type value="normal"/>
    </arc>
    <arc id="queue to serve1" source="queue" target="serve1">
      <inscription><value>Default,1</value></inscription>
      <type value="normal"/>
    </arc>
    <arc id="free1 to serve1" source="free1" target="serve1">
      <inscription><value>Default,1</value></inscription>
      <type value="normal"/>
    </arc>
    <arc id="serve1 to busy1" source="serve1" target="busy1">
      <inscription><value>Default,1</value></inscription>
      <type value="normal"/>
    </arc>
    <arc id="busy1 to done1" source="busy1" target="done1">
      <inscription><value>Default,1</value></inscription>
      <type value="normal"/>
    </arc>
    <arc id="done1 to free1" source="done1" target="free1">
      <inscription><value>Default,1</value></inscription>
      <type value="normal"/>
    </arc>
    <arc id="done1 to away" source="done1" target="away">
      <inscription><value>Default,1</value></inscription>
      <type value="normal"/>
    </arc>
  </net>
</pnml>
