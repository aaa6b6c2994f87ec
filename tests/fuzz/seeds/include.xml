<opsa-mef xmlns:xi="http://www.w3.org/2001/XInclude">
<xi:include href="tree%2Exml" xpointer="xpointer(/opsa-mef/*[2])"/>
<include file="../tree.xml"/>
</opsa-mef>
