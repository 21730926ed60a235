<?xml version="1.0" encoding="UTF-8"?>
<ScheduleDocument xmlns="urn:entsoe.eu:wgedi:ess:scheduledocument:4:1" DtdVersion="4" DtdRelease="1">
  <DocumentIdentification v="SAMPLE-SCHEDULES-010"/>
  <DocumentVersion v="1"/>
  <DocumentType v="A01"/>
  <ProcessType v="A01"/>
  <ScheduleClassificationType v="A01"/>
  <SenderIdentification v="99X-BALANCECO--3" codingScheme="A01"/>
  <SenderRole v="A08"/>
  <ReceiverIdentification v="99X-NORTHGRID--M" codingScheme="A01"/>
  <ReceiverRole v="A04"/>
  <CreationDateTime v="2027-01-11T09:30:00Z"/>
  <ScheduleTimeInterval v="2027-01-31T23:00Z/2027-02-01T23:00Z"/>
  <Domain v="99Y-NORTHGRID--8" codingScheme="A01"/>
  <SubjectParty v="99X-BALANCECO--3" codingScheme="A01"/>
  <SubjectRole v="A08"/>
  <MatchingPeriod v="2027-01-31T23:00Z/2027-02-01T23:00Z"/>
  <ScheduleTimeSeries>
    <SendersTimeSeriesIdentification v="SALE-1"/>
    <SendersTimeSeriesVersion v="1"/>
    <BusinessType v="A02"/>
    <Product v="8716867000016"/>
    <ObjectAggregation v="A03"/>
    <InArea v="99Y-NORTHGRID--8" codingScheme="A01"/>
    <OutArea v="99Y-NORTHGRID--8" codingScheme="A01"/>
    <MeteringPointIdentification v="020000000000001012" codingScheme="A10"/>
    <InParty v="99X-POWERTRADE-I" codingScheme="A01"/>
    <OutParty v="99X-BALANCECO--3" codingScheme="A01"/>
    <CapacityContractType v="A01"/>
    <CapacityAgreementIdentification v="AGREEMENT-1"/>
    <MeasurementUnit v="MAW"/>
    <CurveType v="A03"/>
    <Period>
      <TimeInterval v="2027-01-31T23:00Z/2027-02-01T23:00Z"/>
      <Resolution v="PT60M"/>
      <Interval>
        <Pos v="1"/>
        <Qty v="10"/>
        <Reason>
          <ReasonCode v="A95"/>
          <ReasonText v="An estimate."/>
        </Reason>
      </Interval>
    </Period>
    <Reason>
      <ReasonCode v="A48"/>
      <ReasonText v="Agreed by telephone."/>
    </Reason>
  </ScheduleTimeSeries>
</ScheduleDocument>
