<?xml version="1.0" encoding="UTF-8"?>
<AnomalyReport_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-2:anomalydocument:5:3">
  <mRID>SAMPLE-SCHEDULES-012</mRID>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A04</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-BALANCECO--3</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A08</receiver_MarketParticipant.marketRole.type>
  <schedule_Time_Period.timeInterval>
    <start>2027-01-31T23:00Z</start>
    <end>2027-02-01T23:00Z</end>
  </schedule_Time_Period.timeInterval>
  <domain.mRID codingScheme="A01">99Y-NORTHGRID--8</domain.mRID>
</AnomalyReport_MarketDocument>
