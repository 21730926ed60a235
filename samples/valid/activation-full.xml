<?xml version="1.0" encoding="UTF-8"?>
<Activation_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-7:activationdocument:6:2">
  <mRID>SAMPLE-MARKET-DOCUMENTS-005</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A40</type>
  <process.processType>A47</process.processType>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A04</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-FLEXCO-----U</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A27</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
  <activation_Time_Period.timeInterval>
    <start>2027-02-01T11:00Z</start>
    <end>2027-02-01T12:00Z</end>
  </activation_Time_Period.timeInterval>
  <domain.mRID codingScheme="A01">99Y-NORTHGRID--8</domain.mRID>
  <subject_MarketParticipant.mRID codingScheme="A01">99X-FLEXCO-----U</subject_MarketParticipant.mRID>
  <subject_MarketParticipant.marketRole.type>A27</subject_MarketParticipant.marketRole.type>
  <order_MarketDocument.mRID>ORDER-1</order_MarketDocument.mRID>
  <order_MarketDocument.revisionNumber>1</order_MarketDocument.revisionNumber>
  <TimeSeries>
    <mRID>BID-2</mRID>
    <resourceProvider_MarketParticipant.mRID codingScheme="A01">99X-FLEXCO-----U</resourceProvider_MarketParticipant.mRID>
    <businessType>A97</businessType>
    <acquiring_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</acquiring_Domain.mRID>
    <connecting_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</connecting_Domain.mRID>
    <measurement_Unit.name>MAW</measurement_Unit.name>
    <flowDirection.direction>A01</flowDirection.direction>
    <marketObjectStatus.status>A10</marketObjectStatus.status>
    <registeredResource.mRID codingScheme="A01">99W-POOL-NORTH-R</registeredResource.mRID>
    <Period>
      <timeInterval>
        <start>2027-02-01T11:00Z</start>
        <end>2027-02-01T12:00Z</end>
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
      <code>A95</code>
      <text>Agreed by telephone.</text>
    </Reason>
  </TimeSeries>
</Activation_MarketDocument>
