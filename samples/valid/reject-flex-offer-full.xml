<?xml version="1.0" encoding="UTF-8"?>
<RejectFlexOffer xmlns="urn:ebix-flex:offers:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-OFFERS-007</Identification>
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
  <OfferReference>
    <OfferID>SAMPLE-OFFERS-002</OfferID>
    <FlexibilityServiceProviderID schemeAgencyIdentifier="305">99X-FLEXCO-----U</FlexibilityServiceProviderID>
    <Text>There is no counterpart at this price.</Text>
  </OfferReference>
  <OfferReference>
    <OfferID>SAMPLE-OFFERS-003</OfferID>
    <FlexibilityServiceProviderID schemeAgencyIdentifier="305">99X-FLEXCO-----U</FlexibilityServiceProviderID>
    <Text>There is no counterpart at this price.</Text>
  </OfferReference>
</RejectFlexOffer>
