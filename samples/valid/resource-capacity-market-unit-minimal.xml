<?xml version="1.0" encoding="UTF-8"?>
<ResourceCapacityMarketUnit_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-n:resourcecapacitymarketunitdocument:1:2">
  <mRID>SAMPLE-MARKET-DOCUMENTS-010</mRID>
  <revisionNumber>1</revisionNumber>
  <type>B46</type>
  <process.processType>A62</process.processType>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-FLEXCO-----U</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A27</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
  <Time_Period>
    <timeInterval>
      <start>2027-02-01T11:00Z</start>
      <end>2027-02-01T12:00Z</end>
    </timeInterval>
  </Time_Period>
</ResourceCapacityMarketUnit_MarketDocument>
