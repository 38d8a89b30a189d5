#include "notes/Note.h"

#include <iostream>

int main() {
  notes::Note phone(0), laptop(1);
  phone.tag("urgent");
  phone.sendTo(laptop);

  // Both go offline.
  laptop.untag("urgent");
  phone.tag("urgent");

  phone.sendTo(laptop);
  laptop.sendTo(phone);
  std::cout << std::boolalpha << "urgent on the phone: " << phone.hasTag("urgent")
            << "\nurgent on the laptop: " << laptop.hasTag("urgent") << "\n";
}
