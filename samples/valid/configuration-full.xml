<?xml version="1.0" encoding="UTF-8"?>
<Configuration_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-6:configurationdocument:3:3">
  <mRID>SAMPLE-MARKET-DOCUMENTS-007</mRID>
  <type>A95</type>
  <process.processType>A36</process.processType>
  <sender_MarketParticipant.mRID codingScheme="A01">99X-FLEXCO-----U</sender_MarketParticipant.mRID>
  <sender_MarketParticipant.marketRole.type>A27</sender_MarketParticipant.marketRole.type>
  <receiver_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</receiver_MarketParticipant.mRID>
  <receiver_MarketParticipant.marketRole.type>A04</receiver_MarketParticipant.marketRole.type>
  <createdDateTime>2027-01-11T09:30:00Z</createdDateTime>
  <TimeSeries>
    <mRID>UNIT-1</mRID>
    <businessType>B11</businessType>
    <implementation_DateAndOrTime.date>2027-02-01</implementation_DateAndOrTime.date>
    <biddingZone_Domain.mRID codingScheme="A01">99Y-NORTHGRID--8</biddingZone_Domain.mRID>
    <RegisteredResource>
      <mRID codingScheme="A01">99W-POOL-NORTH-R</mRID>
      <name>Harbour</name>
      <location.name>Nordstadt</location.name>
      <Measurements>
        <measurementType>A05</measurementType>
        <unitSymbol>MAW</unitSymbol>
        <analogValues.value>0.33</analogValues.value>
      </Measurements>
    </RegisteredResource>
    <ControlArea_Domain>
      <mRID codingScheme="A01">99Y-NORTHGRID--8</mRID>
    </ControlArea_Domain>
    <Provider_MarketParticipant>
      <mRID codingScheme="A01">99X-FLEXCO-----U</mRID>
    </Provider_MarketParticipant>
    <MktPSRType>
      <psrType>B25</psrType>
      <production_PowerSystemResources.highVoltageLimit unit="KVT">20</production_PowerSystemResources.highVoltageLimit>
      <nominalIP_PowerSystemResources.nominalP unit="MAW">0.33</nominalIP_PowerSystemResources.nominalP>
      <GeneratingUnit_PowerSystemResources>
        <mRID codingScheme="A01">99W-BATTERY-01-R</mRID>
        <name>Harbour battery</name>
        <nominalP unit="MAW">0.33</nominalP>
        <generatingUnit_Location.name>Nordstadt</generatingUnit_Location.name>
        <generatingUnit_PSRType.psrType>B25</generatingUnit_PSRType.psrType>
      </GeneratingUnit_PowerSystemResources>
    </MktPSRType>
  </TimeSeries>
</Configuration_MarketDocument>
