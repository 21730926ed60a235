<?xml version="1.0" encoding="UTF-8"?>
<Configuration_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-6:configurationdocument:3:3">
  <mRID>SAMPLE-MARKET-DOCUMENTS-008</mRID>
  <type>A95</type>
  <process.processType>A36</process.processType>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-FLEXCO-----U</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A27</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
</Configuration_MarketDocument>
