; The installer, for one user and with no administrator's rights.
; windows.sh defines NAME, VERSION, ICON, FOLDER, KILOBYTES, COMPRESSOR and OUTPUT.
Target amd64-unicode
SetCompressor ${COMPRESSOR}
!include FileFunc.nsh
!include LogicLib.nsh
!include MUI2.nsh
!include Sections.nsh

; Only this folder is ever removed whole, so its name is one that nothing else would have.
!define RUNTIME "$INSTDIR\boresight-runtime"
!define PROGRAM "$INSTDIR\boresight-gui.exe"
!define CLASSES "Software\Classes"
!define MODEL "Boresight.Model"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\Boresight"

Name "${NAME}"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\Boresight"
InstallDirRegKey HKCU "${UNINSTALL}" InstallLocation
RequestExecutionLevel user
ManifestDPIAware true
BrandingText "${NAME}"
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Boresight"
VIAddVersionKey FileDescription "${NAME} setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright ""

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_COMPONENTSPAGE_NODESC
!define MUI_COMPONENTSPAGE_TEXT_TOP "Choose the files that Boresight opens when you double-click them. It is offered for the others under Open with."
!define MUI_FINISHPAGE_RUN "${PROGRAM}"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "Boresight will be removed. Your models, pins and settings stay."
!insertmacro MUI_PAGE_COMPONENTS
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A library that is loaded cannot be opened for writing.
!macro RemoveRuntime
    ${Do}
        ${IfNot} ${FileExists} "${RUNTIME}\vcruntime140.dll"
            ${Break}
        ${EndIf}
        ClearErrors
        FileOpen $0 "${RUNTIME}\vcruntime140.dll" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "Boresight is running. Close it, then choose Retry." /SD IDCANCEL IDCANCEL`
            Abort "Boresight is running."
        ${EndIf}
    ${Loop}
    RMDir /r "${RUNTIME}"
!macroend

!macro TellExplorer
    System::Call 'shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)' ; SHCNE_ASSOCCHANGED
!macroend

; Takes a file type, and notes whose it was.
!macro Claim SUFFIX
    ReadRegStr $0 HKCU "${CLASSES}\.${SUFFIX}" ""
    ${If} $0 != "${MODEL}"
        WriteRegStr HKCU "${UNINSTALL}" "Previous.${SUFFIX}" $0
        WriteRegStr HKCU "${CLASSES}\.${SUFFIX}" "" "${MODEL}"
    ${EndIf}
!macroend

; Gives a file type back, unless another program has taken it since.
!macro Release SUFFIX
    ReadRegStr $0 HKCU "${CLASSES}\.${SUFFIX}" ""
    ${If} $0 == "${MODEL}"
        ReadRegStr $0 HKCU "${UNINSTALL}" "Previous.${SUFFIX}"
        ${If} $0 == ""
            DeleteRegValue HKCU "${CLASSES}\.${SUFFIX}" ""
        ${Else}
            WriteRegStr HKCU "${CLASSES}\.${SUFFIX}" "" $0
        ${EndIf}
    ${EndIf}
    DeleteRegValue HKCU "${CLASSES}\.${SUFFIX}\OpenWithProgids" "${MODEL}"
    DeleteRegKey /ifempty HKCU "${CLASSES}\.${SUFFIX}\OpenWithProgids"
    DeleteRegKey /ifempty HKCU "${CLASSES}\.${SUFFIX}"
!macroend

!macro FileType SUFFIX TITLE
    Section /o "Open ${TITLE} (.${SUFFIX})" SECTION_${SUFFIX}
        !insertmacro Claim ${SUFFIX}
    SectionEnd
!macroend

; Ticks a file type if the switch /.nec or its like names it, or else if no other program has it.
!macro Suggest SUFFIX
    ReadRegStr $0 HKCU "${CLASSES}\.${SUFFIX}" ""
    ${If} $0 == ""
        ReadRegStr $0 HKLM "${CLASSES}\.${SUFFIX}" ""
    ${EndIf}
    ${GetParameters} $1
    ClearErrors
    ${GetOptions} $1 "/.${SUFFIX}" $2
    ${IfNot} ${Errors}
    ${OrIf} $0 == "${MODEL}"
        !insertmacro SelectSection ${SECTION_${SUFFIX}}
    ${ElseIf} $0 == ""
    ${AndIfNot} ${Silent}
        !insertmacro SelectSection ${SECTION_${SUFFIX}}
    ${EndIf}
!macroend

Section "Boresight"
    SectionIn RO
    !insertmacro RemoveRuntime
    SetOutPath "$INSTDIR"
    File /r "${FOLDER}/*"
    WriteUninstaller "$INSTDIR\uninstall.exe"
    SetOutPath "$DOCUMENTS" ; where the shortcut starts, so that models are not saved in the program
    CreateShortcut "$SMPROGRAMS\Boresight.lnk" "${PROGRAM}"

    WriteRegStr HKCU "${CLASSES}\${MODEL}" "" "Antenna model"
    WriteRegStr HKCU "${CLASSES}\${MODEL}\DefaultIcon" "" '"${PROGRAM}",0'
    WriteRegStr HKCU "${CLASSES}\${MODEL}\shell\open\command" "" '"${PROGRAM}" "%1"'
    WriteRegStr HKCU "${CLASSES}\.nec\OpenWithProgids" "${MODEL}" ""
    WriteRegStr HKCU "${CLASSES}\.ez\OpenWithProgids" "${MODEL}" ""
    WriteRegStr HKCU "${CLASSES}\.maa\OpenWithProgids" "${MODEL}" ""

    WriteRegStr HKCU "${UNINSTALL}" DisplayName "${NAME}"
    WriteRegStr HKCU "${UNINSTALL}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL}" DisplayIcon "${PROGRAM}"
    WriteRegStr HKCU "${UNINSTALL}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegStr HKCU "${UNINSTALL}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
    WriteRegDWORD HKCU "${UNINSTALL}" EstimatedSize ${KILOBYTES}
    WriteRegDWORD HKCU "${UNINSTALL}" NoModify 1
    WriteRegDWORD HKCU "${UNINSTALL}" NoRepair 1
SectionEnd

!insertmacro FileType nec "NEC decks"
!insertmacro FileType ez "EZNEC models"
!insertmacro FileType maa "MMANA models"

Section -Compile
    !insertmacro TellExplorer
    DetailPrint "Compiling the solver for this computer, which takes about a minute..."
    nsExec::ExecToLog '"${RUNTIME}\python.exe" -m boresight_app compile'
    Pop $0
    ${If} $0 != 0
        DetailPrint "That failed ($0). Boresight will compile it when it starts."
    ${EndIf}
SectionEnd

Function .onInit
    !insertmacro Suggest nec
    !insertmacro Suggest ez
    !insertmacro Suggest maa
FunctionEnd

Section Uninstall
    !insertmacro RemoveRuntime
    ; Whatever else is in the folder is the user's, so files go by name.
    !include "${FOLDER}.removal.nsh"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Boresight.lnk"
    !insertmacro Release nec
    !insertmacro Release ez
    !insertmacro Release maa
    DeleteRegKey HKCU "${CLASSES}\${MODEL}"
    DeleteRegKey HKCU "${UNINSTALL}"
    !insertmacro TellExplorer
SectionEnd
