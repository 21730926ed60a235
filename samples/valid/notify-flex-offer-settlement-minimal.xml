<?xml version="1.0" encoding="UTF-8"?>
<NotifyFlexOfferSettlement xmlns="urn:ebix-flex:offers:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-OFFERS-016</Identification>
    <DocumentType listAgencyIdentifier="260">E44</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXREG----Q</Identification>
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
  <Settlement>
    <OfferID>SAMPLE-OFFERS-003</OfferID>
    <FlexibilityServiceProviderID schemeAgencyIdentifier="305">99X-FLEXCO-----U</FlexibilityServiceProviderID>
    <AssignedEnergy>110</AssignedEnergy>
    <DeliveredEnergy>104.200</DeliveredEnergy>
    <Shortfall>5.800</Shortfall>
  </Settlement>
</NotifyFlexOfferSettlement>
