<?xml version="1.0" encoding="UTF-8"?>
<Schedule_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-2:scheduledocument:5:2">
  <mRID>SAMPLE-001</mRID>
  <revisionNumber>1</revisionNumber>
  <type>A01</type>
  <process.processType>A01</process.processType>
  <process.classificationType>A01</process.classificationType>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-BALANCECO--3</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A08</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
  <schedule_Time_Period.timeInterval>
    <start>2027-01-31T23:00Z</start>
    <end>2027-02-01T23:00Z</end>
  </schedule_Time_Period.timeInterval>
  <domain.mRID codingScheme="A01">99Y-NORTHGRID--8</domain.mRID>
  <TimeSeries>
    <mRID>SALE-1</mRID>
    <version>1</version>
    <businessType>A02</businessType>
    <product>8716867000016</product>
    <objectAggregation>A03</objectAggregation>
    <in_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</in_Domain.mRID>
    <out_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</out_Domain.mRID>
    <in_MarketParticipant.mRID codingScheme="A01">99X-POWERTRADE-I</in_MarketParticipant.mRID>
    <out_MarketParticipant.mRID codingScheme="A01">99X-BALANCECO--3</out_MarketParticipant.mRID>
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
      </Point>
    </Period>
  </TimeSeries>
</Schedule_MarketDocument>
