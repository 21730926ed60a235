<?xml version="1.0" encoding="UTF-8"?>
<EnergyAccount_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-4:energyaccountdocument:4:1">
  <mRID>SAMPLE-ACTIVATION-008</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A10</type>
  <docStatus>
    <value>A01</value>
  </docStatus>
  <process.processType>A06</process.processType>
  <process.classificationType>A01</process.classificationType>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-FLEXREG----Q</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A26</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-BALANCECO--3</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A08</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
  <period.timeInterval>
    <start>2027-02-01T11:00Z</start>
    <end>2027-02-01T11:15Z</end>
  </period.timeInterval>
  <TimeSeries>
    <mRID>CORRECTION-1</mRID>
    <businessType>A02</businessType>
    <product>8716867000030</product>
    <objectAggregation>A05</objectAggregation>
    <curveType>A01</curveType>
    <area_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</area_Domain.mRID>
    <measurement_Unit.name>KWH</measurement_Unit.name>
    <Period>
      <timeInterval>
        <start>2027-02-01T11:00Z</start>
        <end>2027-02-01T11:15Z</end>
      </timeInterval>
      <resolution>PT15M</resolution>
      <Point>
        <position>1</position>
        <in_Quantity.quantity>0</in_Quantity.quantity>
        <out_Quantity.quantity>45</out_Quantity.quantity>
      </Point>
    </Period>
  </TimeSeries>
</EnergyAccount_MarketDocument>
