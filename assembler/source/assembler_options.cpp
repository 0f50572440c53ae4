#include "assembler/source/assembler_options.hpp"

#include <algorithm>

#include "assembler/source/scanner.hpp"

namespace jit360::assembler {
namespace {

/// With their short forms. Each has a blank on both sides.
constexpr std::string_view option_names =
    " ADATA AFPR ALIGN ASA BATCH CODEPAGE CP COMPAT CPAT CURRENTCU DATAMAP DBCS DECK DXREF DX ESD "
    "EXIT FAIL FLAG FOLD GOFF ILMA INFO LANGUAGE LANG LIBMAC LMAC LINECOUNT LC LIST MACHINE MAC "
    "MXREF MX OBJECT OBJ OPTABLE OP PCONTROL PC PESTOP PROFILE PROF RA2 RENT RLD RXREF RX SECTALGN "
    "SIZE SUPRWARN SUP SYSPARM TERM TEST THREAD THR TRANSLATE TR TYPECHECK TC UNICODE USING US "
    "WORKFILE XOBJECT XREF ";

AssemblerOption read_option(std::string_view text) {
    const std::size_t open = std::min(text.find('('), text.size());
    AssemblerOption option{text, to_upper(text.substr(0, open))};
    option.is_on = !option.name.starts_with("NO");
    if (!option.is_on) option.name.erase(0, 2);
    if (is_sublist(text.substr(open))) option.value = text.substr(open + 1, text.size() - open - 2);
    return option;
}

}  // namespace

bool AssemblerOption::is_known() const {
    return option_names.find(' ' + name + ' ') != std::string_view::npos;
}

std::vector<AssemblerOption> read_options(std::string_view list) {
    std::vector<AssemblerOption> options;
    for (const std::string_view text : split_list(list)) {
        const AssemblerOption option = read_option(text);
        if (option.name != "OVERRIDE") {
            options.push_back(option);
            continue;
        }
        for (const std::string_view inner : split_list(option.value))
            options.push_back(read_option(inner));
    }
    return options;
}

}  // namespace jit360::assembler
