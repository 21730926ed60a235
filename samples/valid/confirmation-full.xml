<?xml version="1.0" encoding="UTF-8"?>
<Confirmation_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-2:confirmationdocument:5:3">
  <mRID>SAMPLE-SCHEDULES-013</mRID>
  <type>A07</type>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A04</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-BALANCECO--3</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A08</receiver_MarketParticipant.marketRole.type>
  <schedule_Period.timeInterval>
    <start>2027-01-31T23:00Z</start>
    <end>2027-02-01T23:00Z</end>
  </schedule_Period.timeInterval>
  <confirmed_MarketDocument.mRID>SAMPLE-SCHEDULES-007</confirmed_MarketDocument.mRID>
  <confirmed_MarketDocument.revisionNumber>1</confirmed_MarketDocument.revisionNumber>
  <related_MarketDocument.mRID>SAMPLE-SCHEDULES-014</related_MarketDocument.mRID>
  <related_MarketDocument.revisionNumber>1</related_MarketDocument.revisionNumber>
  <domain.mRID codingScheme="A01">99Y-NORTHGRID--8</domain.mRID>
  <subject_MarketParticipant.mRID codingScheme="A01">99X-BALANCECO--3</subject_MarketParticipant.mRID>
  <subject_MarketParticipant.marketRole.type>A08</subject_MarketParticipant.marketRole.type>
  <process.processType>A01</process.processType>
  <Reason>
    <code>A07</code>
    <text>One series is imposed.</text>
  </Reason>
  <Imposed_TimeSeries>
    <mRID>IMPOSED-1</mRID>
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
      <code>A30</code>
    </Reason>
  </Imposed_TimeSeries>
  <Confirmed_TimeSeries>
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
      <code>A88</code>
    </Reason>
  </Confirmed_TimeSeries>
</Confirmation_MarketDocument>
