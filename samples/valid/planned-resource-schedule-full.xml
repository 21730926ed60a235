<?xml version="1.0" encoding="UTF-8"?>
<PlannedResourceSchedule_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-7:plannedresourcescheduledocument:6:3">
  <mRID>SAMPLE-MARKET-DOCUMENTS-001</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A14</type>
  <process.processType>A17</process.processType>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-FLEXCO-----U</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A27</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
  <schedule_Period.timeInterval>
    <start>2027-02-01T11:00Z</start>
    <end>2027-02-01T12:00Z</end>
  </schedule_Period.timeInterval>
  <domain.mRID codingScheme="A01">99Y-NORTHGRID--8</domain.mRID>
  <subject_MarketParticipant.mRID codingScheme="A01">99X-FLEXCO-----U</subject_MarketParticipant.mRID>
  <subject_MarketParticipant.marketRole.type>A27</subject_MarketParticipant.marketRole.type>
  <PlannedResource_TimeSeries>
    <mRID>PLAN-1</mRID>
    <businessType>A01</businessType>
    <flowDirection.direction>A01</flowDirection.direction>
    <product>8716867000016</product>
    <connecting_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</connecting_Domain.mRID>
    <registeredResource.mRID codingScheme="A01">99W-BATTERY-01-R</registeredResource.mRID>
    <resourceProvider_MarketParticipant.mRID codingScheme="A01">99X-FLEXCO-----U</resourceProvider_MarketParticipant.mRID>
    <acquiring_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</acquiring_Domain.mRID>
    <marketAgreement.type>A01</marketAgreement.type>
    <marketAgreement.mRID>AGREEMENT-1</marketAgreement.mRID>
    <measurement_Unit.name>MAW</measurement_Unit.name>
    <objectAggregation>A06</objectAggregation>
    <mktPSRType.psrType>B25</mktPSRType.psrType>
    <curveType>A01</curveType>
    <Series_Period>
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
    </Series_Period>
    <Reason>
      <code>A95</code>
      <text>Agreed by telephone.</text>
    </Reason>
  </PlannedResource_TimeSeries>
  <UnavailableReserves_TimeSeries>
    <mRID>UNAVAILABLE-1</mRID>
    <businessType>A97</businessType>
    <flowDirection.direction>A01</flowDirection.direction>
    <product>8716867000016</product>
    <connecting_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</connecting_Domain.mRID>
    <registeredResource.mRID codingScheme="A01">99W-BATTERY-01-R</registeredResource.mRID>
    <substitute_RegisteredResource.mRID codingScheme="A01">99W-POOL-NORTH-R</substitute_RegisteredResource.mRID>
    <resourceProvider_MarketParticipant.mRID codingScheme="A01">99X-FLEXCO-----U</resourceProvider_MarketParticipant.mRID>
    <substituteResourceProvider_MarketParticipant.mRID codingScheme="A01">99X-POWERTRADE-I</substituteResourceProvider_MarketParticipant.mRID>
    <substituteResourceProvider_MarketParticipant.marketRole.type>A27</substituteResourceProvider_MarketParticipant.marketRole.type>
    <acquiring_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</acquiring_Domain.mRID>
    <marketAgreement.type>A01</marketAgreement.type>
    <marketAgreement.mRID>AGREEMENT-1</marketAgreement.mRID>
    <measurement_Unit.name>MAW</measurement_Unit.name>
    <curveType>A01</curveType>
    <Series_Period>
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
    </Series_Period>
  </UnavailableReserves_TimeSeries>
</PlannedResourceSchedule_MarketDocument>
