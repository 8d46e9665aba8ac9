from hydrodss.docs import workbook_reference


def test_the_workbook_page_is_current():
    """`python docs/workbook_reference.py` writes it again."""
    assert workbook_reference.PAGE.read_text(encoding="utf-8") == workbook_reference.page()
