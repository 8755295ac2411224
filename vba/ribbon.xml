<?xml version="1.0" encoding="UTF-8"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="credxlTab" label="credxl">
        <group id="credxlReserves" label="Reserves">
          <button id="credxlRefresh" label="Refresh reserve sheets" size="large" imageMso="RefreshAll"
                  onAction="CredxlRefresh"
                  supertip="Binds this workbook's CRED_ formulas to your add-in, and recalculates everything."/>
          <button id="credxlNew" label="New reserve sheet" size="large" imageMso="TableInsert"
                  onAction="CredxlNewReserves"
                  supertip="Builds a reserve review around the selected triangle or listing."/>
          <button id="credxlRoll" label="Roll forward" size="large" imageMso="GoToNewRecord"
                  onAction="CredxlRollForward"
                  supertip="Makes the next period's review from this one and a file of new data, with your selections."/>
        </group>
        <group id="credxlReview" label="Review">
          <button id="credxlExplain" label="Explain this cell" size="large" imageMso="FormulaEvaluate"
                  onAction="CredxlExplain"
                  supertip="Shows the method, options and warnings behind the selected CRED_ formula."/>
          <button id="credxlWarnings" label="List warnings" size="large" imageMso="ErrorChecking"
                  onAction="CredxlListWarnings"
                  supertip="Lists the warnings and failures of every CRED_ formula in this workbook, with their cells."/>
          <button id="credxlExport" label="Export values-only copy" size="large" imageMso="PasteValues"
                  onAction="CredxlExport"
                  supertip="Saves a copy without formulas, for readers who do not have the add-in."/>
        </group>
        <group id="credxlSupport" label="Help">
          <button id="credxlHelp" label="Function help" size="large" imageMso="Help"
                  onAction="CredxlShowHelp"
                  supertip="Explains the selected CRED_ formula, or lists them all."/>
          <button id="credxlCheck" label="Check installation" size="large" imageMso="AcceptInvitation"
                  onAction="CredxlCheck"
                  supertip="Starts Python and calculates a known premium."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
