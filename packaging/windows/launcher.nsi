; boresight-gui.exe: gives the window a name and an icon, and starts it with no console.
; windows.sh defines VERSION, ICON and OUTPUT.
Target amd64-unicode
!include FileFunc.nsh

Name "Boresight"
Icon "${ICON}"
OutFile "${OUTPUT}"
RequestExecutionLevel user
SilentInstall silent
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "Boresight"
VIAddVersionKey FileDescription "Boresight"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright ""

Section
    ${GetParameters} $0
    ClearErrors
    Exec '"$EXEDIR\boresight-runtime\pythonw.exe" -m boresight_app $0'
    IfErrors 0 +3
    MessageBox MB_ICONSTOP "Boresight needs the folder boresight-runtime beside it. If it is in a zip file, extract all of that first."
    SetErrorLevel 1
SectionEnd
