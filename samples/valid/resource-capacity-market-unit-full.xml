<?xml version="1.0" encoding="UTF-8"?>
<ResourceCapacityMarketUnit_MarketDocument xmlns="urn:iec62325.351:tc57wg16:451-n:resourcecapacitymarketunitdocument:1:2">
  <mRID>SAMPLE-MARKET-DOCUMENTS-009</mRID>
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
  <docStatus>
    <value>A05</value>
  </docStatus>
  <TimeSeries>
    <mRID>POOL-1</mRID>
    <businessType>C51</businessType>
    <product>8716867000016</product>
    <ResourceCapacityMarketUnit_RegisteredResource>
      <mRID codingScheme="A01">99W-POOL-NORTH-R</mRID>
      <resourceCapacity.maximumCapacity>0.33</resourceCapacity.maximumCapacity>
      <resourceCapacity.unitSymbol>MAW</resourceCapacity.unitSymbol>
      <location.name>Nordstadt</location.name>
      <MarketEvaluationPoint>
        <mRID codingScheme="A10">020000000000001012</mRID>
      </MarketEvaluationPoint>
    </ResourceCapacityMarketUnit_RegisteredResource>
    <curveType>A01</curveType>
    <resourceProvider_MarketParticipant.mRID codingScheme="A01">99X-FLEXCO-----U</resourceProvider_MarketParticipant.mRID>
    <resourceProvider_MarketParticipant.name>FlexCo</resourceProvider_MarketParticipant.name>
    <resourceProvider_MarketParticipant.streetAddress>
      <streetDetail>
        <addressGeneral>FlexCo</addressGeneral>
        <addressGeneral2>Haus B</addressGeneral2>
        <addressGeneral3>Marktplatz 1</addressGeneral3>
        <floorIdentification>2</floorIdentification>
      </streetDetail>
      <postalCode>12345</postalCode>
      <townDetail>
        <name>Nordstadt</name>
        <country>DE</country>
      </townDetail>
      <language>de</language>
    </resourceProvider_MarketParticipant.streetAddress>
    <resourceProvider_MarketParticipant.phone1>
      <ituPhone>+49000000000</ituPhone>
    </resourceProvider_MarketParticipant.phone1>
    <resourceProvider_MarketParticipant.electronicAddress>
      <email1>pools@flexco.example</email1>
    </resourceProvider_MarketParticipant.electronicAddress>
    <networkOperator_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</networkOperator_MarketParticipant.mRID>
    <resourceCapacityMechanismOperator_MarketParticipant.mRID codingScheme="A01">99X-FLEXMARKET-W</resourceCapacityMechanismOperator_MarketParticipant.mRID>
    <memberState_MarketParticipant.mRID codingScheme="A01">99X-NORTHGRID--M</memberState_MarketParticipant.mRID>
    <initialRegistration_DateAndOrTime.dateTime>2027-01-02T11:00:00Z</initialRegistration_DateAndOrTime.dateTime>
    <registration_DateAndOrTime.dateTime>2027-01-02T11:00:00Z</registration_DateAndOrTime.dateTime>
    <lastVerification_DateAndOrTime.dateTime>2027-01-02T11:00:00Z</lastVerification_DateAndOrTime.dateTime>
    <primaryMarketParticipation_MarketObjectStatus.status>A05</primaryMarketParticipation_MarketObjectStatus.status>
    <secondaryMarketParticipation_MarketObjectStatus.status>A05</secondaryMarketParticipation_MarketObjectStatus.status>
    <capacityMechanism_MarketProduct.marketProductType>A01</capacityMechanism_MarketProduct.marketProductType>
    <clearanceNumber_Names.name>CLEARANCE-1</clearanceNumber_Names.name>
    <measurement_Unit.name>MAW</measurement_Unit.name>
    <Unit_RegisteredResource>
      <mRID codingScheme="A01">99W-BATTERY-01-R</mRID>
      <resourceCapacity.maximumCapacity>0.33</resourceCapacity.maximumCapacity>
      <resourceCapacity.unitSymbol>MAW</resourceCapacity.unitSymbol>
      <street_Location.name>Hafenstraße</street_Location.name>
      <streetNumber_Location.name>4</streetNumber_Location.name>
      <city_Location.name>Nordstadt</city_Location.name>
      <postalCode_Location.name>12345</postalCode_Location.name>
      <country_Location.name>DE</country_Location.name>
      <gPS_Location.gPS_CoordinateSystem.mRID>A03</gPS_Location.gPS_CoordinateSystem.mRID>
      <gPS_Location.gPS_PositionPoints.xPosition>8.8</gPS_Location.gPS_PositionPoints.xPosition>
      <gPS_Location.gPS_PositionPoints.yPosition>53.1</gPS_Location.gPS_PositionPoints.yPosition>
      <gPS_Location.gPS_PositionPoints.zPosition>4</gPS_Location.gPS_PositionPoints.zPosition>
      <technology_PSRType.psrType>B25</technology_PSRType.psrType>
      <Fuel>
        <fuel>A01</fuel>
      </Fuel>
      <Measurements>
        <measurementType>A05</measurementType>
        <unitSymbol>MAW</unitSymbol>
        <analogValues.value>0.33</analogValues.value>
      </Measurements>
      <MarketEvaluationPoint>
        <mRID codingScheme="A10">020000000000001012</mRID>
      </MarketEvaluationPoint>
    </Unit_RegisteredResource>
    <Elegibility_Period>
      <timeInterval>
        <start>2027-02-01T11:00Z</start>
        <end>2027-02-01T12:00Z</end>
      </timeInterval>
    </Elegibility_Period>
    <Period>
      <timeInterval>
        <start>2027-02-01T11:00Z</start>
        <end>2027-02-01T12:00Z</end>
      </timeInterval>
      <resolution>PT60M</resolution>
      <Point>
        <position>1</position>
        <quantity>0.33</quantity>
      </Point>
    </Period>
  </TimeSeries>
</ResourceCapacityMarketUnit_MarketDocument>
