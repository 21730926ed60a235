<?xml version="1.0" encoding="UTF-8"?>
<RequestGridConstraint xmlns="urn:ebix-flex:register:1">
  <HeaderEnergyDocument>
    <Identification>SAMPLE-011</Identification>
    <DocumentType listAgencyIdentifier="6">392</DocumentType>
    <Creation>2027-01-11T09:30:00Z</Creation>
    <SenderEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-REGIONAL---Z</Identification>
    </SenderEnergyParty>
    <RecipientEnergyParty>
      <Identification schemeAgencyIdentifier="305">99X-FLEXREG----Q</Identification>
    </RecipientEnergyParty>
  </HeaderEnergyDocument>
  <ProcessEnergyContext>
    <EnergyBusinessProcess listAgencyIdentifier="260" listIdentifier="FLEX">Z03</EnergyBusinessProcess>
    <EnergyBusinessProcessRole listAgencyIdentifier="260">EZ</EnergyBusinessProcessRole>
    <EnergyIndustryClassification listAgencyIdentifier="6">23</EnergyIndustryClassification>
  </ProcessEnergyContext>
  <Constraint>
    <GridID>99Y-REGIONAL---L</GridID>
    <ElementID>EHV-T1</ElementID>
    <ParentElementID>99Y-TRANSMIT---F</ParentElementID>
  </Constraint>
  <Constraint>
    <GridID>99Y-REGIONAL---L</GridID>
    <ElementID>HV-1-T121</ElementID>
    <ParentElementID>EHV-T1</ParentElementID>
  </Constraint>
  <Constraint>
    <GridID>99Y-REGIONAL---L</GridID>
    <ElementID>HV-1-T122</ElementID>
    <ParentElementID>EHV-T1</ParentElementID>
  </Constraint>
</RequestGridConstraint>
