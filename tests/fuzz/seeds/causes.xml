<opsa-mef>
<define-gate name="top"><atleast min="2"><event name="a"/><event name="b"/><event name="c"/></atleast></define-gate>
<define-CCF-group name="G" model="MGL">
<members><basic-event name="a"/><basic-event name="b"/><basic-event name="c"/></members>
<distribution><float value="0.01"/></distribution>
<factors><factor level="2"><float value="0.1"/></factor><factor level="3"><float value="0.3"/></factor></factors>
</define-CCF-group>
</opsa-mef>
