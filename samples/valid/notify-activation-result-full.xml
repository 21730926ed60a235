<?xml version="1.0" encoding="UTF-8"?>
<NotifyActivationResult xmlns="urn:ebix-flex:activation:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-ACTIVATION-005</Identification>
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
    <OrderedEnergy>50</OrderedEnergy>
    <DeliveredEnergy>45</DeliveredEnergy>
    <Deviation>-5</Deviation>
    <Currency>EUR</Currency>
    <Remuneration>8.10</Remuneration>
    <Penalty>0.90</Penalty>
    <TransferCost>2.70</TransferCost>
    <Step>
      <Start>2027-02-01T11:00:00Z</Start>
      <End>2027-02-01T11:15:00Z</End>
      <OrderedEnergy>50</OrderedEnergy>
      <ReferenceEnergy>10</ReferenceEnergy>
      <MeteredEnergy>-35</MeteredEnergy>
      <DeliveredEnergy>45</DeliveredEnergy>
    </Step>
    <BalanceResponsibleParty>
      <BalanceResponsiblePartyID schemeAgencyIdentifier="305">99X-BALANCECO--3</BalanceResponsiblePartyID>
      <DeliveredEnergy>45</DeliveredEnergy>
    </BalanceResponsibleParty>
    <AccountingPoint>
      <AccountingPointID schemeAgencyIdentifier="9">020000000000001012</AccountingPointID>
      <MeterID>SUB-METER-1</MeterID>
      <DeliveredEnergy>45</DeliveredEnergy>
    </AccountingPoint>
    <Gap>
      <Kind>adjustment</Kind>
      <AccountingPointID schemeAgencyIdentifier="9">020000000000001012</AccountingPointID>
      <MeterID>SUB-METER-1</MeterID>
      <Start>2027-02-01T08:00:00Z</Start>
      <End>2027-02-01T10:00:00Z</End>
      <Text>Meter data is missing, so the factor is 1.</Text>
    </Gap>
  </Result>
</NotifyActivationResult>
