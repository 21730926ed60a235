<?xml version="1.0" encoding="UTF-8"?>
<ScheduleMessage DtdVersion="2" DtdRelease="3">
  <MessageIdentification v="SAMPLE-SCHEDULES-004"/>
  <MessageVersion v="1"/>
  <MessageType v="A01"/>
  <ProcessType v="A01"/>
  <ScheduleClassificationType v="A01"/>
  <SenderIdentification v="99X-BALANCECO--3" codingScheme="A01"/>
  <SenderRole v="A08"/>
  <ReceiverIdentification v="99X-NORTHGRID--M" codingScheme="A01"/>
  <ReceiverRole v="A04"/>
  <MessageDateTime v="2027-01-11T09:30:00Z"/>
  <ScheduleTimeInterval v="2027-01-31T23:00Z/2027-02-01T23:00Z"/>
  <Domain v="99Y-NORTHGRID--8" codingScheme="A01"/>
  <ScheduleTimeSeries>
    <SendersTimeSeriesIdentification v="SALE-1"/>
    <SendersTimeSeriesVersion v="1"/>
    <BusinessType v="A02"/>
    <Product v="8716867000016"/>
    <ObjectAggregation v="A03"/>
    <InArea v="99Y-NORTHGRID--8" codingScheme="A01"/>
    <OutArea v="99Y-NORTHGRID--8" codingScheme="A01"/>
    <InParty v="99X-POWERTRADE-I" codingScheme="A01"/>
    <OutParty v="99X-BALANCECO--3" codingScheme="A01"/>
    <MeasurementUnit v="MAW"/>
    <CurveType v="A03"/>
    <Period>
      <TimeInterval v="2027-01-31T23:00Z/2027-02-01T23:00Z"/>
      <Resolution v="PT60M"/>
      <Interval>
        <Pos v="1"/>
        <Qty v="10"/>
      </Interval>
    </Period>
  </ScheduleTimeSeries>
</ScheduleMessage>
