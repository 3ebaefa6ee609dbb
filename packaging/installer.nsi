; The Windows installer. scripts/installer.py defines VERSION, APPLICATION (the built folder), ICON, LICENCE and OUT.
; It installs for one user, so it needs no administrator. Users' data lie elsewhere, and it never touches them.

!if /FileExists "${NSISDIR}/Stubs/lzma_solid-amd64-unicode"
  Target amd64-unicode ; Debian's NSIS has it, and Wine then needs no 32-bit half.
!else
  Unicode true
!endif
!include MUI2.nsh

!define NAME "Cantor Lab"
!define FILE_TYPE "CantorLab.Study"
!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\CantorLab"
!define UNINSTALLER "uninstall-cantor-lab.exe"

Name "${NAME}"
OutFile "${OUT}"
RequestExecutionLevel user
ManifestDPIAware true
SetCompressor /SOLID lzma
InstallDir "$LOCALAPPDATA\Programs\${NAME}"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation ; An upgrade goes where the last version lies.

VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "${NAME}"
VIAddVersionKey ProductVersion "${VERSION}"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey FileDescription "${NAME} installer"
VIAddVersionKey LegalCopyright "The Cantor Lab contributors, MIT licence"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "$INSTDIR\cantor-lab.exe"
!insertmacro MUI_PAGE_LICENSE "${LICENCE}"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!define MUI_UNCONFIRMPAGE_TEXT_TOP "${NAME} will be removed. Your instances, studies and settings stay."
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Refuse reason
  MessageBox MB_OK|MB_ICONSTOP "${reason}" /SD IDOK
  SetErrorLevel 2
  Abort
!macroend

; Windows lets nobody write to a program that is running.
!macro RequireClosed program
  ${If} ${FileExists} "$INSTDIR\${program}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${program}" a
    ${If} ${Errors}
      !insertmacro Refuse "${NAME} is running. Close it, and try again."
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

; Only the program's own parts: the folder may hold other files.
!macro RemoveProgram
  !insertmacro RequireClosed cantor-lab.exe
  !insertmacro RequireClosed cantor-lab-cli.exe
  Delete "$INSTDIR\cantor-lab.exe"
  Delete "$INSTDIR\cantor-lab-cli.exe"
  RMDir /r "$INSTDIR\_internal"
!macroend

!macro AnnounceFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

Section
  ${If} ${FileExists} "$INSTDIR\_internal\*.*"
  ${AndIfNot} ${FileExists} "$INSTDIR\${UNINSTALLER}"
    !insertmacro Refuse "$INSTDIR holds another program. Choose another folder."
  ${EndIf}
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  WriteUninstaller "$INSTDIR\${UNINSTALLER}" ; First, so that an installation which is cut off can be repeated.
  File /r "${APPLICATION}\*.*"

  SetOutPath "$DOCUMENTS" ; The shortcut's working folder, where file dialogs begin.
  CreateShortcut "$SMPROGRAMS\${NAME}.lnk" "$INSTDIR\cantor-lab.exe"
  WriteRegStr HKCU "Software\Classes\.cantor" "" "${FILE_TYPE}"
  WriteRegStr HKCU "Software\Classes\${FILE_TYPE}" "" "${NAME} study"
  WriteRegStr HKCU "Software\Classes\${FILE_TYPE}\DefaultIcon" "" "$INSTDIR\cantor-lab.exe,0"
  WriteRegStr HKCU "Software\Classes\${FILE_TYPE}\shell\open\command" "" '"$INSTDIR\cantor-lab.exe" "%1"'
  !insertmacro AnnounceFileTypes

  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "${NAME}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "$INSTDIR\cantor-lab.exe"
  WriteRegStr HKCU "${UNINSTALL_KEY}" Publisher "The Cantor Lab contributors"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\${UNINSTALLER}"'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\${UNINSTALLER}"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\${NAME}.lnk"
  ReadRegStr $0 HKCU "Software\Classes\.cantor" ""
  ${If} $0 == "${FILE_TYPE}"
    DeleteRegKey HKCU "Software\Classes\.cantor"
  ${EndIf}
  DeleteRegKey HKCU "Software\Classes\${FILE_TYPE}"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro AnnounceFileTypes
SectionEnd
