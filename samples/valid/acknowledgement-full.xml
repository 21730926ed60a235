<?xml version="1.0" encoding="UTF-8"?>
<Acknowledgement_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-1:acknowledgementdocument:8:1">
  <mRID>SAMPLE-SCHEDULES-016</mRID>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A04</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-BALANCECO--3</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A08</receiver_MarketParticipant.marketRole.type>
  <received_MarketDocument.mRID>SAMPLE-SCHEDULES-007</received_MarketDocument.mRID>
  <received_MarketDocument.revisionNumber>1</received_MarketDocument.revisionNumber>
  <received_MarketDocument.type>A01</received_MarketDocument.type>
  <received_MarketDocument.process.processType>A01</received_MarketDocument.process.processType>
  <received_MarketDocument.title>schedule-full.xml</received_MarketDocument.title>
  <received_MarketDocument.createdDateTime>2027-01-10T23:00:00Z</received_MarketDocument.createdDateTime>
  <Rejected_TimeSeries>
    <mRID>SALE-1</mRID>
    <version>1</version>
    <InError_Period>
      <timeInterval>
        <start>2027-01-31T23:00Z</start>
        <end>2027-02-01T00:00Z</end>
      </timeInterval>
      <Reason>
        <code>A42</code>
        <text>Too many decimals.</text>
      </Reason>
    </InError_Period>
    <Reason>
      <code>A20</code>
    </Reason>
  </Rejected_TimeSeries>
  <Reason>
    <code>A02</code>
    <text>Rejected.</text>
  </Reason>
  <InError_Period>
    <timeInterval>
      <start>2027-01-31T23:00Z</start>
      <end>2027-02-01T00:00Z</end>
    </timeInterval>
    <Reason>
      <code>A42</code>
      <text>Too many decimals.</text>
    </Reason>
  </InError_Period>
</Acknowledgement_MarketDocument>
