<?xml version="1.0"?>
<!-- A leak is isolated, or else the cooling must start. Both need the same power. -->
<opsa-mef>
  <define-initiating-event name="Leak" event-tree="Response"><parameter name="leaks"/></define-initiating-event>
  <define-event-tree name="Response">
    <define-functional-event name="Isolation"/>
    <define-functional-event name="Cooling"/>
    <define-sequence name="Isolated"/>
    <define-sequence name="Cooled"/>
    <define-sequence name="Damage"/>
    <initial-state>
      <fork functional-event="Isolation">
        <path state="works">
          <collect-formula><not><gate name="no-isolation"/></not></collect-formula>
          <sequence name="Isolated"/>
        </path>
        <path state="fails">
          <collect-formula><gate name="no-isolation"/></collect-formula>
          <fork functional-event="Cooling">
            <path state="works">
              <collect-formula><not><gate name="no-cooling"/></not></collect-formula>
              <sequence name="Cooled"/>
            </path>
            <path state="fails">
              <collect-formula><gate name="no-cooling"/></collect-formula>
              <sequence name="Damage"/>
            </path>
          </fork>
        </path>
      </fork>
    </initial-state>
  </define-event-tree>
  <define-consequence name="Release"><initiating-event name="Leak"/><sequence name="Damage"/></define-consequence>
  <define-fault-tree name="Systems">
    <define-gate name="no-isolation"><or><basic-event name="valve"/><basic-event name="power"/></or></define-gate>
    <define-gate name="no-cooling"><or><basic-event name="pump"/><basic-event name="power"/></or></define-gate>
  </define-fault-tree>
  <model-data>
    <define-parameter name="leaks" unit="years-1"><float value="0.02"/></define-parameter>
    <define-basic-event name="valve"><float value="0.01"/></define-basic-event>
    <define-basic-event name="pump"><float value="0.05"/></define-basic-event>
    <define-basic-event name="power"><float value="0.001"/></define-basic-event>
  </model-data>
</opsa-mef>
