<opsa-mef>
<define-gate name="top"><and><event name="a"/><event name="b"/><event name="c"/><event name="d"/><event name="e"/></and></define-gate>
<define-parameter name="rate" unit="hours-1"><lognormal-deviate><float value="1e-4"/><float value="3"/><float value="0.95"/></lognormal-deviate></define-parameter>
<define-basic-event name="a"><exponential><parameter name="rate"/><system-mission-time/></exponential></define-basic-event>
<define-basic-event name="b"><GLM><float value="0.01"/><parameter name="rate"/><float value="0.1"/><system-mission-time/></GLM></define-basic-event>
<define-basic-event name="c"><Weibull><float value="1e4"/><float value="2"/><float value="0"/><system-mission-time/></Weibull></define-basic-event>
<define-basic-event name="d"><periodic-test><parameter name="rate"/><float value="0.5"/><float value="720"/><float value="100"/><system-mission-time/></periodic-test></define-basic-event>
<define-basic-event name="e"><ite><lt><pi/><int value="4"/></lt><div><histogram><float value="0"/><bin><float value="1"/><float value="2"/></bin></histogram><pow><int value="2"/><int value="3"/></pow></div><switch><case><bool value="true"/><float value="0.1"/></case><float value="0.2"/></switch></ite></define-basic-event>
</opsa-mef>
