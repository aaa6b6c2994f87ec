<?xml version="1.0"?>
<opsa-mef>
  <define-fault-tree name="Cooling">
    <define-gate name="no-cooling">
      <label>The reactor jacket gets no water</label>
      <or>
        <basic-event name="valve"/>
        <gate name="pumps"/>
      </or>
    </define-gate>
    <define-gate name="pumps">
      <and>
        <basic-event name="pumpA"/>
        <basic-event name="pumpB"/>
      </and>
    </define-gate>
    <define-basic-event name="valve">
      <float value="0.0002"/>
    </define-basic-event>
    <define-CCF-group name="same-make" model="beta-factor">
      <members>
        <basic-event name="pumpA"/>
        <basic-event name="pumpB"/>
      </members>
      <distribution>
        <exponential>
          <parameter name="lambda"/>
          <system-mission-time/>
        </exponential>
      </distribution>
      <factor level="2">
        <float value="0.05"/>
      </factor>
    </define-CCF-group>
    <define-parameter name="lambda" unit="hours-1">
      <float value="4e-6"/>
    </define-parameter>
  </define-fault-tree>
</opsa-mef>
