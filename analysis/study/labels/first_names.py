"""Common first names, in lower case and without accents. Those that are also ordinary words are left out."""

_NAMES = """
aaron abdul adam adrian adriana ahmed aisha alba albert alberto alejandra alejandro alessandro alex alexander alexandra
ali alice alicia alvaro amanda amelia amir amy ana andre andrea andreas andres andrew angela anna anne antoine antonio
arjun ashley beatriz ben benjamin beth bob brian bruno camila camille carl carla carlos carmen carol carolina caroline
charles charlie charlotte chen chiara chloe chris christian christina claire clara claudia cristina daan dan daniel
daniela dave david diana diego dmitri dora eduardo elena elias elif elisa elizabeth ella emilia emily emma eric erik
ethan eva fatima felipe felix fernanda fernando finn florian francesca francesco francisco gabriel gabriela george
giovanni giulia guilherme hamza hana hanna hannah hans harry hassan helen helena henry hiroshi hugo ian ibrahim ines
irene isabel isabella ivan jacob jake james jan jana jane jason javier jean jennifer jens jessica jesus joana joao joe
johanna johannes john jonas jonathan jorge jose joseph josh juan jules julia julian julie julien karen karl kate
katharina katie kevin kim lars laura lauren lea lena leo leon leonie liam lina linda lisa lorenzo louis louise luca
lucas lucia lucy luis luisa lukas luke manon manuel marc marco marcos maria mariana marie marina mario marta martin
martina mary mateo matt matteo matthew max maya megan mehmet mei mia michael miguel mike mohamed mohammed moritz
muhammad natalia nathan nick nicolas nicole niklas nina noah nora olga oliver olivia omar oscar pablo patricia patrick
paul paula paulo pedro peter philipp pierre priya rachel rafael rahul raquel raul rebecca ricardo richard robert roberto
rodrigo rosa ryan sam samuel sandra sanne santiago sara sarah sean sebastian sergio silvia simon sofia sophia sophie
stefan stephen steve susan sven teresa thomas tiago tim tobias tom tomas valentina valeria vanessa victor victoria wei
william yuki yusuf zeynep zoe
"""
FIRST_NAMES = frozenset(_NAMES.split())
