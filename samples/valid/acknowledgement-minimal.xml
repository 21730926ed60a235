<?xml version="1.0" encoding="UTF-8"?>
<Acknowledgement_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-1:acknowledgementdocument:8:1">
  <mRID>SAMPLE-SCHEDULES-017</mRID>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A04</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-BALANCECO--3</receiver_MarketParticipant.mRID>
  <Reason>
    <code>A02</code>
  </Reason>
</Acknowledgement_MarketDocument>
