<?xml version="1.0" encoding="UTF-8"?>
<Confirmation_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-2:confirmationdocument:5:3">
  <mRID>SAMPLE-002</mRID>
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
  <confirmed_MarketDocument.mRID>SAMPLE-001</confirmed_MarketDocument.mRID>
  <confirmed_MarketDocument.revisionNumber>2</confirmed_MarketDocument.revisionNumber>
  <domain.mRID codingScheme="A01">99Y-NORTHGRID--8</domain.mRID>
  <Reason>
    <code>A06</code>
  </Reason>
</Confirmation_MarketDocument>
