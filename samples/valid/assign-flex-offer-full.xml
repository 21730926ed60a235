<?xml version="1.0" encoding="UTF-8"?>
<AssignFlexOffer xmlns="urn:ebix-flex:offers:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-OFFERS-011</Identification>
    <DocumentType listAgencyIdentifier="6">414</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-BALANCECO--3</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXCO-----U</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z10</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260" listIdentifier="FLEX">FSP</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <Assignment>
    <OfferID>SAMPLE-OFFERS-003</OfferID>
    <FlexibilityServiceProviderID schemeAgencyIdentifier="305">99X-FLEXCO-----U</FlexibilityServiceProviderID>
    <Direction>consumption</Direction>
    <Start>2027-02-01T19:00:00Z</Start>
    <Resolution>PT15M</Resolution>
    <Energy>50</Energy>
    <Energy>50</Energy>
    <Energy>10</Energy>
    <Energy>0</Energy>
    <Price currencyCode="EUR">92.50</Price>
  </Assignment>
  <Assignment>
    <OfferID>SAMPLE-OFFERS-002</OfferID>
    <FlexibilityServiceProviderID schemeAgencyIdentifier="305">99X-FLEXCO-----U</FlexibilityServiceProviderID>
    <Direction>production</Direction>
    <Start>2027-02-01T15:00:00Z</Start>
    <Resolution>PT15M</Resolution>
    <Energy>40</Energy>
    <Energy>40</Energy>
  </Assignment>
</AssignFlexOffer>
