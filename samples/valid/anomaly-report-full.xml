<?xml version="1.0" encoding="UTF-8"?>
<AnomalyReport_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-2:anomalydocument:5:3">
  <mRID>SAMPLE-SCHEDULES-011</mRID>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A04</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-BALANCECO--3</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A08</receiver_MarketParticipant.marketRole.type>
  <schedule_Time_Period.timeInterval>
    <start>2027-01-31T23:00Z</start>
    <end>2027-02-01T23:00Z</end>
  </schedule_Time_Period.timeInterval>
  <domain.mRID codingScheme="A01">99Y-NORTHGRID--8</domain.mRID>
  <process.processType>A01</process.processType>
  <Anomaly_MarketDocument>
    <marketParticipant.mRID codingScheme="A01">99X-BALANCECO--3</marketParticipant.mRID>
    <mRID>SAMPLE-SCHEDULES-007</mRID>
    <revisionNumber>1</revisionNumber>
    <TimeSeries>
      <mRID>SALE-1</mRID>
      <version>1</version>
      <businessType>A02</businessType>
      <product>8716867000016</product>
      <objectAggregation>A03</objectAggregation>
      <in_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</in_Domain.mRID>
      <out_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</out_Domain.mRID>
      <marketEvaluationPoint.mRID codingScheme="A10">020000000000001012</marketEvaluationPoint.mRID>
      <in_MarketParticipant.mRID codingScheme="A01">99X-POWERTRADE-I</in_MarketParticipant.mRID>
      <out_MarketParticipant.mRID codingScheme="A01">99X-BALANCECO--3</out_MarketParticipant.mRID>
      <marketAgreement.type>A01</marketAgreement.type>
      <marketAgreement.mRID>AGREEMENT-1</marketAgreement.mRID>
      <connectingLine_RegisteredResource.mRID codingScheme="A01">99T-LINE-12----5</connectingLine_RegisteredResource.mRID>
      <measurement_Unit.name>MAW</measurement_Unit.name>
      <curveType>A03</curveType>
      <Period>
        <timeInterval>
          <start>2027-01-31T23:00Z</start>
          <end>2027-02-01T23:00Z</end>
        </timeInterval>
        <resolution>PT60M</resolution>
        <Point>
          <position>1</position>
          <quantity>10</quantity>
          <Reason>
            <code>A95</code>
            <text>An estimate.</text>
          </Reason>
        </Point>
      </Period>
      <Reason>
        <code>A29</code>
        <text>The counterpart nominates 12 MW.</text>
      </Reason>
    </TimeSeries>
  </Anomaly_MarketDocument>
</AnomalyReport_MarketDocument>
