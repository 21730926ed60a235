<?xml version="1.0" encoding="UTF-8"?>
<NotifyActivationResult xmlns="urn:ebix-flex:activation:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-ACTIVATION-006</Identification>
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
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z04</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260" listIdentifier="FLEX">FSP</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <Result>
    <BusinessProcessID>ACTIVATION-1</BusinessProcessID>
    <Version>2</Version>
    <Status>verified</Status>
    <OrderID>ORDER-1</OrderID>
    <BidID>BID-1</BidID>
    <BuyerPartyID schemeAgencyIdentifier="305">99X-FLEXMARKET-W</BuyerPartyID>
    <FlexibilityServiceProviderID schemeAgencyIdentifier="305">99X-FLEXCO-----U</FlexibilityServiceProviderID>
    <PoolID schemeAgencyIdentifier="305">99W-POOL-NORTH-R</PoolID>
    <ProductID>local-congestion</ProductID>
    <RegulationDirection>up</RegulationDirection>
    <VerificationMethod>baseline</VerificationMethod>
    <AggregationModel>central-settlement</AggregationModel>
    <Estimated>false</Estimated>
  </Result>
</NotifyActivationResult>
