<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-hydrodss">
    <comment>hydrodss project</comment>
    <icon name="hydrodss"/>
    <glob pattern="*.hydrodss"/>
  </mime-type>
</mime-info>
