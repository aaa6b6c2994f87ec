<?xml version="1.0" encoding="ISO-8859-1"?>
<opsa-mef>
<define-fault-tree name="T">
<define-gate name="top"><label>Top</label><or><gate name="g"/><and><event name="a"/><not><basic-event name="b"/></not></and><gate name="C.inner"/></or></define-gate>
<define-gate name="g"><atleast min="2"><event name="a"/><event name="b"/><xor><event name="c"/><house-event name="h"/></xor></atleast></define-gate>
<define-component name="C" role="private">
<define-gate name="inner"><cardinality min="1" max="2"><event name="a"/><nand><event name="b"/><constant value="true"/></nand><imply><event name="c"/><event name="a"/></imply></cardinality></define-gate>
</define-component>
</define-fault-tree>
<model-data>
<define-house-event name="h"><constant value="false"/></define-house-event>
<define-basic-event name="a"><float value="0.1"/></define-basic-event>
<define-basic-event name="b"><float value="0.02"/></define-basic-event>
<define-basic-event name="c"><int value="1"/></define-basic-event>
</model-data>
</opsa-mef>
