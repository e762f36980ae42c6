<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up device, with one of each thing that the reader has to understand. -->
<IODevice xmlns="http://www.io-link.com/IODD/2010/10" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <DocumentInfo version="V1.0" releaseDate="2026-12-01"/>
  <ProfileBody>
    <DeviceIdentity vendorId="65535" deviceId="4711" vendorName="Example">
      <DeviceVariantCollection>
        <DeviceVariant productId="PT 10"><Name textId="product"/></DeviceVariant>
      </DeviceVariantCollection>
    </DeviceIdentity>
    <DeviceFunction>
      <DatatypeCollection>
        <Datatype id="pressure" xsi:type="IntegerT" bitLength="14">
          <ValueRange lowerValue="0" upperValue="1000"/>
          <SingleValue value="8184"/>
        </Datatype>
      </DatatypeCollection>
      <VariableCollection>
        <StdVariableRef id="V_DirectParameters_1"/>
        <StdVariableRef id="V_SystemCommand"><StdSingleValueRef value="129"/><SingleValue value="160"/></StdVariableRef>
        <StdVariableRef id="V_FirmwareRevision" fixedLengthRestriction="8" defaultValue="2.1"/>
        <StdVariableRef id="V_ApplicationSpecificTag" fixedLengthRestriction="16" defaultValue="none"/>
        <Variable id="V_Layout" index="64" accessRights="rw" defaultValue="0">
          <Datatype xsi:type="UIntegerT" bitLength="8"><SingleValue value="0"/><SingleValue value="2"/></Datatype>
        </Variable>
        <Variable id="V_Switch" index="65" accessRights="rw">
          <Datatype xsi:type="RecordT" bitLength="48">
            <RecordItem subindex="1" bitOffset="24">
              <SimpleDatatype xsi:type="IntegerT" bitLength="24"/><Name textId="point"/>
            </RecordItem>
            <RecordItem subindex="2" bitOffset="0"><SimpleDatatype xsi:type="BooleanT"/><Name textId="inverted"/></RecordItem>
            <RecordItem subindex="3" bitOffset="4">
              <SimpleDatatype xsi:type="UIntegerT" bitLength="3"><ValueRange lowerValue="1" upperValue="5"/></SimpleDatatype>
            </RecordItem>
            <RecordItem subindex="4" bitOffset="16" accessRightRestriction="ro">
              <SimpleDatatype xsi:type="UIntegerT" bitLength="8"/>
            </RecordItem>
          </Datatype>
          <RecordItemInfo subindex="1" defaultValue="-2"/>
          <RecordItemInfo subindex="2" defaultValue="true"/>
          <RecordItemInfo subindex="3" defaultValue="5"/>
          <RecordItemInfo subindex="4" defaultValue="9"/>
        </Variable>
        <Variable id="V_Damping" index="66" accessRights="rw" defaultValue="1.5">
          <Datatype xsi:type="Float32T"><ValueRange lowerValue="0.1" upperValue="10"/></Datatype>
        </Variable>
        <Variable id="V_Curve" index="67" accessRights="rw" defaultValue="258">
          <Datatype xsi:type="ArrayT" count="2" subindexAccessSupported="false">
            <SimpleDatatype xsi:type="UIntegerT" bitLength="16"/>
          </Datatype>
        </Variable>
        <Variable id="V_Key" index="68" accessRights="rw" defaultValue="0xAB,0x00,0x01" excludedFromDataStorage="true">
          <Datatype xsi:type="OctetStringT" fixedLength="3"/>
        </Variable>
        <Variable id="V_Cycles" index="69" accessRights="ro" defaultValue="4294967298">
          <Datatype xsi:type="UIntegerT" bitLength="64"><ValueRange lowerValue="1" upperValue="9000000000"/></Datatype>
        </Variable>
      </VariableCollection>
      <ProcessDataCollection>
        <ProcessData id="metric">
          <Condition variableId="V_Layout" value="0"/>
          <ProcessDataIn id="metric_in" bitLength="64">
            <Datatype xsi:type="RecordT" bitLength="64">
              <RecordItem subindex="1" bitOffset="50"><DatatypeRef datatypeId="pressure"/><Name textId="pressure"/></RecordItem>
              <RecordItem subindex="2" bitOffset="48"><SimpleDatatype xsi:type="BooleanT"/><Name textId="alarm"/></RecordItem>
              <RecordItem subindex="3" bitOffset="32">
                <SimpleDatatype xsi:type="IntegerT" bitLength="16"/><Name textId="temperature"/>
              </RecordItem>
              <RecordItem subindex="4" bitOffset="0"><SimpleDatatype xsi:type="Float32T"/><Name textId="flow"/></RecordItem>
            </Datatype>
          </ProcessDataIn>
          <ProcessDataOut id="metric_out" bitLength="32"><Datatype xsi:type="Float32T"/><Name textId="flow"/></ProcessDataOut>
        </ProcessData>
        <ProcessData id="imperial">
          <Condition variableId="V_Layout" value="2"/>
          <ProcessDataIn id="imperial_in" bitLength="64">
            <Datatype xsi:type="RecordT" bitLength="64">
              <RecordItem subindex="1" bitOffset="50"><DatatypeRef datatypeId="pressure"/><Name textId="pressure"/></RecordItem>
              <RecordItem subindex="3" bitOffset="32">
                <SimpleDatatype xsi:type="IntegerT" bitLength="16"/><Name textId="temperature"/>
              </RecordItem>
              <RecordItem subindex="5" bitOffset="0">
                <SimpleDatatype xsi:type="OctetStringT" fixedLength="2"/><Name textId="code"/>
              </RecordItem>
            </Datatype>
          </ProcessDataIn>
          <ProcessDataOut id="imperial_out" bitLength="32"><Datatype xsi:type="Float32T"/><Name textId="flow"/></ProcessDataOut>
        </ProcessData>
      </ProcessDataCollection>
      <EventCollection><StdEventRef code="16384"/></EventCollection>
      <UserInterface>
        <ProcessDataRefCollection>
          <ProcessDataRef processDataId="metric_in">
            <ProcessDataRecordItemInfo subindex="4" unitCode="1352"/>
          </ProcessDataRef>
        </ProcessDataRefCollection>
        <MenuCollection>
          <Menu id="in_fahrenheit">
            <RecordItemRef variableId="V_ProcessDataInput" subindex="3" gradient="0.1" unitCode="1002"/>
          </Menu>
          <Menu id="in_celsius">
            <RecordItemRef variableId="V_ProcessDataInput" subindex="3" gradient="0.1" unitCode="1001"/>
          </Menu>
          <Menu id="observe">
            <RecordItemRef variableId="V_ProcessDataInput" subindex="1" gradient="0.01" offset="-1" unitCode="1137"/>
            <MenuRef menuId="in_fahrenheit"><Condition variableId="V_Layout" value="2"/></MenuRef>
            <MenuRef menuId="in_celsius"><Condition variableId="V_Layout" value="0"/></MenuRef>
          </Menu>
        </MenuCollection>
      </UserInterface>
    </DeviceFunction>
  </ProfileBody>
  <CommNetworkProfile iolinkRevision="V1.1">
    <TransportLayers><PhysicalLayer bitrate="COM3" minCycleTime="2300"/></TransportLayers>
  </CommNetworkProfile>
  <ExternalTextCollection>
    <PrimaryLanguage xml:lang="en">
      <Text id="product" value="Pressure &amp; flow"/>
      <Text id="pressure" value="Pressure"/>
      <Text id="alarm" value="Alarm [OUT1]"/>
      <Text id="temperature" value="Temperature"/>
      <Text id="flow" value="Flow"/>
      <Text id="code" value="Code"/>
      <Text id="point" value="Point"/>
      <Text id="inverted" value="Inverted"/>
    </PrimaryLanguage>
  </ExternalTextCollection>
</IODevice>
